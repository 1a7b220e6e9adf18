"""The status page, the availability record and the control room's question."""

import csv
from collections.abc import Iterator

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from registry.access import only_for
from registry.days import IST, day_of
from vlts.operations.alarm import open_alarm
from vlts.operations.availability import TARGET_PERCENT, Period, Record, read_record
from vlts.operations.status import State, read_status

officials_only = only_for(lambda user: user.is_official)

MOST_OUTAGES_SHOWN = 200


@officials_only
@never_cache
def status(request: HttpRequest) -> HttpResponse:
    parts = read_status()
    context = {
        "parts": parts,
        "down": [part for part in parts if part.state == State.DOWN],
        "doubtful": [part for part in parts if part.state == State.DOUBTFUL],
        "now": timezone.now(),
    }
    return render(request, "operations/status.html", context)


@officials_only
@never_cache
def alarm(request: HttpRequest) -> HttpResponse:
    if not (raised := open_alarm()):
        return JsonResponse({"alarm": None})
    since = f"{timezone.localtime(raised.failing_since):%H:%M, %d %b}"
    return JsonResponse({"alarm": {"id": raised.pk, "since": since}})


@officials_only
def availability(request: HttpRequest) -> HttpResponse:
    record = read_record()
    context: dict[str, object] = {"target": TARGET_PERCENT, "months": record.months[::-1]}
    if record.months:
        by_name = {f"{each.first_day:%Y-%m}": each for each in record.months}
        if not (month := by_name.get(request.GET.get("month") or max(by_name))):
            raise Http404
        days = [day for day in record.days if day.first_day.replace(day=1) == month.first_day]
        outages = [
            outage
            for outage in record.outages
            if day_of(outage.start) <= days[-1].first_day and day_of(outage.end) >= month.first_day
        ]
        context |= {
            "month": month,
            "days": days[::-1],
            "outages": outages[::-1][:MOST_OUTAGES_SHOWN],
            "has_more": len(outages) > MOST_OUTAGES_SHOWN,
        }
    return render(request, "operations/availability.html", context)


@officials_only
def availability_file(request: HttpRequest) -> HttpResponse:
    name = f"availability-{day_of(timezone.now())}.csv"
    response = HttpResponse("\ufeff", content_type="text/csv; charset=utf-8")
    response["Content-Disposition"] = f'attachment; filename="{name}"'
    csv.writer(response).writerows(_rows(read_record()))
    return response


def _rows(record: Record) -> Iterator[list[object]]:
    times = [_("Kind"), _("From (IST)"), _("Until (IST)"), _("Minutes"), _("Minutes down")]
    meets = _("Meets %(target)d%%") % {"target": TARGET_PERCENT}
    yield [*times, _("Available (%)"), meets, _("Cause")]
    for month in record.months:
        yield [_("Month"), f"{month.first_day:%Y-%m}", "", *_figures(month), ""]
    for day in record.days:
        yield [_("Day"), day.first_day, "", *_figures(day), ""]
    for outage in record.outages:
        start, end = (f"{at.astimezone(IST):%Y-%m-%d %H:%M}" for at in (outage.start, outage.end))
        kind = _("Outage, not over") if outage.is_ongoing else _("Outage")
        yield [kind, start, end, outage.minutes, outage.minutes, "", "", outage.fault.label]


def _figures(period: Period) -> list[object]:
    verdict = _("Yes") if period.meets_target else _("No")
    return [period.minutes, period.minutes_down, f"{period.percent:.2f}", verdict]
