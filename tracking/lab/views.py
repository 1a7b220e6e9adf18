from collections.abc import Iterable

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.db.models import Count, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from registry.access import only_for, user_of
from registry.models import Role
from tracking.devices.polling import live_part, part_response, polled
from tracking.lab import actions, findings, trials
from tracking.lab.access import is_maker_of
from tracking.lab.checklist import Checklist
from tracking.lab.forms import RegistrationForm
from tracking.models.lab import LabRun, LabTrial

PAGE_SIZE = 25

for_lab_users = only_for(lambda user: user.role in (Role.ADMIN, Role.MANUFACTURER, Role.AGENCY))


@for_lab_users
def lab(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    form = RegistrationForm(request.POST if request.method == "POST" else None, user=user)
    if form.is_valid():
        try:
            run = actions.register(**form.cleaned_data, user=user)
        except ValidationError as error:
            form.add_error(None, error)
        else:
            return redirect("lab-report", run.pk)
    ended = _listed(request).exclude(ended_at=None)
    page = Paginator(ended, PAGE_SIZE).get_page(request.GET.get("page"))
    context = {
        "form": form if user.role == Role.MANUFACTURER else None,
        "running": _checklists(_listed(request).filter(ended_at=None)),
        "ended": _checklists(page),
        "page": page,
        "most_devices": actions.MOST_DEVICES,
        **_addresses(),
    }
    return render(request, "lab/lab.html", context)


@for_lab_users
def report(request: HttpRequest, run_id: int) -> HttpResponse:
    run = _run(request, run_id)
    return render(request, "lab/report.html", {"run": run, "findings": _findings(request, run)})


@polled
@for_lab_users
def findings_part(request: HttpRequest, run_id: int) -> HttpResponse:
    return part_response(_findings(request, _run(request, run_id)))


@require_POST
@for_lab_users
def act(request: HttpRequest, run_id: int, action: str) -> HttpResponse:
    run, user = _run(request, run_id), user_of(request)
    try:
        if action == "afresh":
            run = actions.start_afresh(run, user=user)
            messages.success(
                request, _("A fresh run has started. The last one is kept as a report.")
            )
        elif action == "take-out":
            actions.take_out(run, user=user)
            messages.success(
                request, _("%(imei)s has left the lab. Its report is kept.") % {"imei": run.imei}
            )
        elif action in LabTrial.Kind.values:
            trials.send(run, LabTrial.Kind(action), user=user)
        else:
            raise Http404
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    return redirect("lab-report", run.pk)


def _addresses() -> dict[str, str]:
    return {
        "tcp_address": settings.DEVICE_TCP_ADDRESS,
        "http_url": settings.DEVICE_HTTP_URL,
        "sms_number": settings.SMS_DEVICE_NUMBER,
    }


def _runs(request: HttpRequest) -> QuerySet[LabRun]:
    runs = LabRun.objects.visible_to(user_of(request)).select_related("model__manufacturer")
    return runs.prefetch_related("trials__command")


def _listed(request: HttpRequest) -> QuerySet[LabRun]:
    return _runs(request).annotate(departure_count=Count("departures")).order_by("-pk")


def _checklists(runs: Iterable[LabRun]) -> list[Checklist]:
    return [Checklist(run, vars(run)["departure_count"]) for run in runs]


def _run(request: HttpRequest, run_id: int) -> LabRun:
    return get_object_or_404(_runs(request), pk=run_id)


def _findings(request: HttpRequest, run: LabRun) -> str:
    departures = run.departures.order_by("packet", "pk")
    context = {
        "run": run,
        "checklist": Checklist(run, len(departures)),
        "departures": departures,
        "may_test": not run.ended_at and is_maker_of(run.model, user_of(request)),
        "has_sim": bool(run.device and run.device.sim_numbers),
        "longest_sample": findings.LONGEST_SAMPLE_BYTES,
        **_addresses(),
    }
    return live_part(request, reverse("lab-findings", args=[run.pk]), "lab/findings.html", context)
