"""The list of reports, with the user's own files and schedules."""

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from registry.access import only_for, user_of
from vlts.models.reports import ReportRun, ReportSchedule
from vlts.reports import runs
from vlts.reports.catalogue import SECTIONS, title_of
from vlts.reports.columns import EVERYONE

MOST_FILES_LISTED = 200


@only_for(lambda user: user.role in EVERYONE)
def index(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    files = ReportRun.objects.visible_to(user).select_related("mail").order_by("-pk")
    schedules = ReportSchedule.objects.filter(user=user).order_by("pk")
    context = {
        "sections": [
            (heading, offered)
            for heading, reports in SECTIONS
            if (offered := [report for report in reports if report.is_for(user)])
        ],
        "runs": [(title_of(run.report), run) for run in files[:MOST_FILES_LISTED]],
        "schedules": [(title_of(schedule.report), schedule) for schedule in schedules],
    }
    return render(request, "reports/index.html", context)


def _run(request: HttpRequest, pk: int) -> ReportRun:
    return get_object_or_404(ReportRun.objects.visible_to(user_of(request)), pk=pk)


@login_required
def run_page(request: HttpRequest, pk: int) -> HttpResponse:
    run = _run(request, pk)
    return render(request, "reports/run.html", {"run": run, "title": title_of(run.report)})


@login_required
def run_file(request: HttpRequest, pk: int) -> HttpResponseBase:
    return runs.serve_run(request, _run(request, pk))


@login_required
@require_POST
def delete_run(request: HttpRequest, pk: int) -> HttpResponse:
    runs.discard(ReportRun.objects.filter(pk=_run(request, pk).pk))
    return redirect("reports")


@login_required
@require_POST
def stop_schedule(request: HttpRequest, pk: int) -> HttpResponse:
    get_object_or_404(ReportSchedule, user=user_of(request), pk=pk).delete()
    return redirect("reports")
