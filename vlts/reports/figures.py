"""The state at a glance, as plain JSON values. No figure names a vehicle or a person."""

from collections import Counter
from collections.abc import Collection
from datetime import UTC, datetime, timedelta
from typing import Any

from django.db.models import Count, Q
from django.db.models.functions import TruncDate
from django.utils import timezone

from alerts.models import Alert, Emergency
from registry.days import IST, day_of, start_of
from registry.models import Fitment, Office
from registry.models.helpdesk import Complaint
from tracking.models.summaries import DaySummary
from vlts.reports import measures
from vlts.reports.asking import days_from
from vlts.reports.catalogue.compliance import OUTCOMES, with_outcome
from vlts.reports.catalogue.sop import panics_by_day
from vlts.reports.columns import share

REPORTING_WITHIN = timedelta(minutes=10)
TREND_DAYS = 30

Figures = dict[str, Any]
# Office ids, or None for the whole state.
Jurisdiction = Collection[int] | None


def _inside(offices: Jurisdiction) -> Q:
    return Q() if offices is None else Q(vehicle__office__in=offices)


def _stamp(now: datetime) -> str:
    return f"{now.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"


def present(offices: Jurisdiction) -> Figures:
    now, inside = timezone.now(), _inside(offices)
    devices = (
        Fitment.objects.current()
        .filter(inside)
        .aggregate(
            reporting=Count("pk", Q(device__status__last_contact_at__gte=now - REPORTING_WITHIN)),
            never_heard=Count("pk", Q(device__status=None)),
            **{
                f"silent_{days}d": Count("pk", measures.silent_for(days, now))
                for days in measures.SILENCES_DAYS
            },
        )
    )
    complaints = Complaint.objects.filter(inside)
    return {
        "as_of": _stamp(now),
        **_coverage(offices),
        **devices,
        "open_panics": Emergency.objects.unclosed().filter(inside, test_of=None).count(),
        "open_complaints": complaints.open().count(),
        "overdue_complaints": complaints.overdue().count(),
    }


def _coverage(offices: Jurisdiction) -> Figures:
    codes = None if offices is None else [o.code for o in Office.objects.filter(pk__in=offices)]
    registered, fitted = Counter[str](), Counter[str]()
    for _, category, in_register, with_device in measures.coverage(codes):
        registered[category] += in_register
        fitted[category] += with_device
    return {
        "registered": registered.total(),
        "fitted": fitted.total(),
        "coverage_percent": share(fitted.total(), registered.total()),
        "categories": [
            {"category": category, "registered": count, "fitted": fitted[category]}
            for category, count in sorted(registered.items())
        ],
    }


def recent(offices: Jurisdiction) -> Figures:
    """The last thirty days, today included."""
    now, inside = timezone.now(), _inside(offices)
    days = days_from(day_of(now) - timedelta(days=TREND_DAYS - 1), day_of(now))
    start = start_of(days[0])
    cases = measures.real_cases(Emergency.objects.filter(inside), start, now)
    genuine, false, undecided = panics_by_day(cases)
    alerts_by_kind, alerts_by_day = Counter[str](), Counter[object]()
    alerts = Alert.objects.filter(inside, first_at__gte=start)
    groups = alerts.values_list("kind", TruncDate("first_at", tzinfo=IST)).annotate(Count("pk"))
    for kind, day, count in groups:
        alerts_by_kind[kind] += count
        alerts_by_day[day] += count
    summaries = DaySummary.objects.filter(inside, day__gte=days[0])
    heard = dict(summaries.values_list("day").annotate(vehicles=Count("*")))
    complaints = with_outcome(Complaint.objects.filter(inside, opened_at__gte=start), now)
    outcomes = dict(complaints.values_list("outcome").annotate(Count("pk")))
    return {
        "as_of": _stamp(now),
        "panics": measures.in_minutes(cases.aggregate(**measures.response_figures(now))),
        "alerts": dict(alerts_by_kind),
        "complaints": {outcome: outcomes.get(outcome, 0) for outcome in OUTCOMES},
        "days": [
            {
                "date": str(day),
                "vehicles_heard": heard.get(day, 0),
                "alerts": alerts_by_day[day],
                "genuine_panics": genuine.get(day, 0),
                "false_panics": false.get(day, 0),
                "undecided_panics": undecided.get(day, 0),
            }
            for day in days
        ],
    }
