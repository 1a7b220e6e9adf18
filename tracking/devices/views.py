from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from ersslink.transport import printable
from registry.access import user_of
from registry.models import Device
from tracking.devices import actions, search, tap
from tracking.devices.polling import live_part, part_response, polled
from tracking.views.vehicles import LONGEST_SEARCH, PAGE_SIZE

CHECKS_SHOWN = 6


@login_required
def device_list(request: HttpRequest) -> HttpResponse:
    typed = printable(request.GET.get("q", ""), LONGEST_SEARCH)
    user = user_of(request)
    conditions, show = search.conditions(user), request.GET.get("show", "")
    _, condition = conditions.get(show, ("", Q()))
    devices = search.find(user, typed, condition)
    page = Paginator(devices, PAGE_SIZE).get_page(request.GET.get("page"))
    known = [search.as_known_to(user, device) for device in page]
    context = {
        "page": page,
        "rows": [(device, search.concerns(device)) for device in known],
        "search": typed,
        "show": show if show in conditions else "",
        "filters": [(name, label) for name, (label, _) in conditions.items()],
    }
    return render(request, "devices/list.html", context)


@login_required
def device_page(request: HttpRequest, imei: str) -> HttpResponse:
    device = _device(request, imei)
    context = {
        "device": device,
        "status": _status(request, device),
        "frames": _frames(request, device),
        "most_frames": tap.MOST_PER_DEVICE,
    }
    return render(request, "devices/page.html", context)


@polled
@login_required
def status_part(request: HttpRequest, imei: str) -> HttpResponse:
    return part_response(_status(request, _device(request, imei)))


@polled
@login_required
def frames_part(request: HttpRequest, imei: str) -> HttpResponse:
    html = _frames(request, _device(request, imei))
    if html is None:
        raise Http404
    return part_response("" if "paused" in request.GET else html)


@require_POST
@login_required
def check_health(request: HttpRequest, imei: str) -> HttpResponse:
    try:
        actions.check_health(_device(request, imei), user=user_of(request))
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    else:
        messages.success(request, "A health check is on its way by SMS.")
    return redirect("device", imei)


@require_POST
@login_required
def clear_flag(request: HttpRequest, imei: str, flag_id: int) -> HttpResponse:
    flag = get_object_or_404(_device(request, imei).flags, pk=flag_id)
    actions.clear_flag(flag, user=user_of(request))
    messages.success(request, f"Cleared: {flag.get_kind_display()}.")
    return redirect("device", imei)


def _device(request: HttpRequest, imei: str) -> Device:
    user = user_of(request)
    return search.as_known_to(user, get_object_or_404(search.devices_of(user), imei=imei))


def _status(request: HttpRequest, device: Device) -> str:
    user = user_of(request)
    checks = device.health_checks.order_by("-pk")
    if since := search.shown_since(user, device):
        checks = checks.filter(sent_at__gte=since)
    context = {
        "device": device,
        "concerns": search.concerns(device),
        "checks": checks[:CHECKS_SHOWN],
        "may_clear_flags": actions.may_clear_flags(user),
        "may_check_health": actions.may_check_health(user),
    }
    url = reverse("device-status", args=[device.imei])
    return live_part(request, url, "devices/status.html", context)


def _frames(request: HttpRequest, device: Device) -> str | None:
    frames = tap.frames_for(user_of(request), device)
    if frames is None:
        return None
    context = {"frames": frames, "is_watched": tap.watch(device), "most": tap.MOST_WATCHED}
    url = reverse("device-frames", args=[device.imei])
    return live_part(request, url, "devices/frames.html", context)
