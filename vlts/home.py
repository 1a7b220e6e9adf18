"""Each role lands where its work is: the control room, the owner's app, or what is waiting."""

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from alerts.common_layer import backlog as common_layer
from alerts.desk import waiting as alerts
from ersslink.models import Message
from registry.access import user_of
from registry.accounts import waiting as accounts
from registry.enlistment import waiting as enlistment
from registry.helpdesk import waiting as helpdesk
from registry.models import Role, User
from registry.stock import waiting as stock
from registry.tagging import waiting as tagging
from registry.vahan import waiting as vahan
from registry.waiting import Waiting
from tracking.models import DeviceFlag
from tracking.retention import waiting as retention
from vlts.setting_up import tasks_left


@login_required
def home(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if user.works_cases:
        return redirect("control-room")
    if user.role == Role.OWNER:
        return redirect("app")
    tasks = tasks_left() if user.role == Role.ADMIN else []
    return render(request, "home.html", {"waiting": waiting_lines(user), "setting_up": tasks})


def waiting_lines(user: User) -> list[Waiting]:
    """Those with something in them, the overdue first."""
    lines = [line for line in waiting_for(user) if line.count]
    return sorted(lines, key=lambda line: not line.is_overdue)


def waiting_for(user: User) -> list[Waiting]:
    parts = (tagging, helpdesk, enlistment, stock, vahan, accounts, alerts, common_layer, retention)
    return [line for part in parts for line in part.waiting_for(user)] + _for_admins(user)


def _for_admins(user: User) -> list[Waiting]:
    if user.role != Role.ADMIN:
        return []
    failing = Message.objects.filter(state=Message.State.PENDING).exclude(last_error="")
    outbox = reverse("admin:ersslink_message_changelist") + "?state__exact=pending"
    flagged = DeviceFlag.objects.filter(cleared_at=None).values("device").distinct()
    return [
        Waiting(failing.count(), _("outgoing messages that keep failing"), outbox, is_overdue=True),
        Waiting(flagged.count(), _("flagged devices"), reverse("devices") + "?show=flagged"),
    ]
