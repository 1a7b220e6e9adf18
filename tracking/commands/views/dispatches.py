"""Pages to send a command to many devices and to follow it."""

import hashlib

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect
from rest_framework.serializers import ValidationError

from registry.access import only_for, user_of
from registry.models import DeviceModel, Manufacturer, Office, Vehicle
from tracking.commands import access, dispatching, forms, inputs
from tracking.commands.audience import MOST_LISTED
from tracking.commands.progress import count_states
from tracking.commands.refusal import Refused
from tracking.models import Command
from tracking.models.firmware import FirmwareRelease

DISPATCHES_PER_PAGE = 20
COMMANDS_PER_PAGE = 50


@only_for(access.may_send_to_many)
def dispatch_list(request: HttpRequest) -> HttpResponse:
    dispatches = access.dispatches_seen_by(user_of(request)).select_related("created_by")
    pages = Paginator(dispatches.order_by("-pk"), DISPATCHES_PER_PAGE)
    page = pages.get_page(request.GET.get("page"))
    counts = count_states(page)
    rows = [(dispatch, counts[dispatch.pk]) for dispatch in page]
    return render(request, "commands/list.html", {"page": page, "rows": rows})


@only_for(access.may_send_to_many)
def new_dispatch(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if request.method == "POST":
        return _review_or_send(request)
    context = {
        **forms.composer_context(user, FirmwareRelease.objects.select_related("model")),
        "chosen_release": request.GET.get("release", ""),
        "manufacturers": Manufacturer.objects.all(),
        "models": DeviceModel.objects.select_related("manufacturer"),
        "offices": Office.objects.all() if user.statewide else user.offices.all(),
        "categories": Vehicle.Category.choices,
        "most_listed": MOST_LISTED,
    }
    return render(request, "commands/new.html", context)


def _review_or_send(request: HttpRequest) -> HttpResponse:
    try:
        plan = inputs.read_plan(user_of(request), {**forms.answers(request), "everyone": True})
    except (Refused, ValidationError) as error:
        return forms.show_errors(request, error)
    # Only what was reviewed is sent. If the form or the count has changed, it is shown again.
    shown = (plan.instruction, plan.audience, plan.route, plan.hours, plan.shares)
    digest = hashlib.sha256(repr(shown).encode()).hexdigest()
    reviewed = request.POST.get("reviewed")
    if reviewed == digest:
        return HttpResponseClientRedirect(reverse("dispatch", args=[dispatching.send(plan).pk]))
    context = {"plan": plan, "digest": digest, "has_changed": bool(reviewed)}
    return render(request, "commands/review.html", context)


@only_for(access.may_send_to_many)
def dispatch_page(request: HttpRequest, dispatch_id: int) -> HttpResponse:
    user = user_of(request)
    dispatch = get_object_or_404(access.dispatches_seen_by(user), pk=dispatch_id)
    counts = count_states([dispatch])[dispatch.pk]
    commands = access.commands_seen_by(user).filter(dispatch=dispatch).select_related("device")
    if (state := request.GET.get("state", "")) in counts:
        commands = commands.filter(state=state)
    pages = Paginator(commands.order_by("pk"), COMMANDS_PER_PAGE)
    is_open = any(counts[name] for name in Command.UNFINISHED)
    may_withdraw = access.dispatches_withdrawable_by(user).filter(pk=dispatch.pk).exists()
    context = {
        "dispatch": dispatch,
        "counts": counts,
        "state": state,
        "page": pages.get_page(request.GET.get("page")),
        "is_open": is_open,
        "may_withdraw": is_open and may_withdraw and not dispatch.withdrawn_at,
    }
    return render(request, "commands/dispatch.html", context)


@only_for(access.may_send_to_many)
@require_POST
def withdraw_dispatch(request: HttpRequest, dispatch_id: int) -> HttpResponse:
    try:
        dispatching.withdraw_dispatch(dispatch_id, user=user_of(request))
    except Refused as refusal:
        messages.warning(request, str(refusal))
    return redirect("dispatch", dispatch_id)
