"""Each role lands where its work is: the control room, or a page of what is waiting."""

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from ersslink.models import Message
from registry.access import user_of
from registry.accounts import waiting as accounts
from registry.enlistment import waiting as enlistment
from registry.helpdesk import waiting as helpdesk
from registry.models import Role, User, Vehicle
from registry.models.tagging import Tagging
from registry.stock import waiting as stock
from registry.tagging import waiting as tagging
from registry.vahan import waiting as vahan
from registry.waiting import Waiting
from tracking.models import DeviceFlag

MOST_VEHICLES = 12


@login_required
def home(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if user.works_cases:
        return redirect("control-room")
    lines = [line for line in waiting_for(user) if line.count]
    context: dict[str, object] = {"waiting": sorted(lines, key=lambda line: not line.is_overdue)}
    if user.role == Role.OWNER:
        vehicles = Vehicle.objects.tracked_by(user).select_related("position")
        certified = Tagging.objects.visible_to(user).filter(fitment__removed_at=None)
        certificates = dict(certified.values_list("vehicle_id", "pk"))
        context["vehicles"] = [(one, certificates.get(one.pk)) for one in vehicles[:MOST_VEHICLES]]
    return render(request, "home.html", context)


def waiting_for(user: User) -> list[Waiting]:
    parts = (tagging, helpdesk, enlistment, stock, vahan, accounts)
    return [line for part in parts for line in part.waiting_for(user)] + _for_admins(user)


def _for_admins(user: User) -> list[Waiting]:
    if user.role != Role.ADMIN:
        return []
    failing = Message.objects.filter(state=Message.State.PENDING).exclude(last_error="")
    outbox = reverse("admin:ersslink_message_changelist") + "?state__exact=pending"
    flagged = DeviceFlag.objects.filter(cleared_at=None).values("device").distinct()
    return [
        Waiting(failing.count(), "outgoing messages that keep failing", outbox, is_overdue=True),
        Waiting(flagged.count(), "flagged devices", reverse("devices") + "?show=flagged"),
    ]
