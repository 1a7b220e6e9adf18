"""One device's commands, as a fragment that other pages load with htmx."""

from contextlib import suppress
from typing import Any

from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_POST
from django_htmx.http import trigger_client_event
from rest_framework.serializers import ValidationError

from registry.access import user_of
from registry.models import Device, User
from tracking.commands import access, dispatching, forms, inputs, turns
from tracking.commands.refusal import Refused
from tracking.models.firmware import FirmwareRelease

MOST_SHOWN = 10


@login_required
def device_commands(request: HttpRequest, imei: str) -> HttpResponse:
    user = user_of(request)
    device = get_object_or_404(access.devices_seen_by(user), imei=imei)
    may_send = access.devices_commanded_by(user).filter(pk=device.pk).exists()
    if request.method == "POST":
        if not may_send:
            raise PermissionDenied
        return _send(request, device)
    context = _recent(user, device)
    if "list" in request.GET:
        return render(request, "commands/device_list.html", context)
    if may_send:
        releases = FirmwareRelease.objects.filter(model=device.model_id).select_related("model")
        context |= forms.composer_context(user, releases)
    return render(request, "commands/device.html", {**context, "may_send": may_send})


def _recent(user: User, device: Device) -> dict[str, Any]:
    commands = access.commands_seen_by(user).filter(device=device).order_by("-pk")
    recent = list(commands.select_related("dispatch", "created_by")[:MOST_SHOWN])
    withdrawable = access.commands_withdrawable_by(user) & turns.unfinished()
    return {
        "device": device,
        "commands": recent,
        "withdrawable": set(withdrawable.filter(device=device).values_list("pk", flat=True)),
        "sees_all": user.is_official or bool(device.in_lab_since),
    }


def _send(request: HttpRequest, device: Device) -> HttpResponse:
    try:
        given = {**forms.answers(request), "devices": [device.imei]}
        dispatch = dispatching.send(inputs.read_plan(user_of(request), given))
    except (Refused, ValidationError) as error:
        return forms.show_errors(request, error)
    response = render(request, "commands/queued.html", {"dispatch": dispatch})
    return trigger_client_event(response, "commands-changed")


@login_required
@require_POST
def withdraw_command(request: HttpRequest, command_id: int) -> HttpResponse:
    # If it finished meanwhile, the refreshed list says how.
    with suppress(Refused):
        dispatching.withdraw_command(command_id, user=user_of(request))
    return trigger_client_event(HttpResponse(status=204), "commands-changed")
