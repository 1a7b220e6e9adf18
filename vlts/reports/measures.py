"""Figures that reports and the dashboard must agree on."""

from collections import Counter
from collections.abc import Collection
from datetime import date, datetime, timedelta
from typing import Any

from django.db.models import (
    Aggregate,
    Count,
    DurationField,
    Exists,
    F,
    Min,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
)
from django.db.models.fields.json import KT
from django.db.models.functions import Left, TruncDate

from alerts.emergencies.opening import FALSE_ALARMS
from alerts.models import Emergency, Step, StopReason
from alerts.models.emergencies import CLOSURE_LIMIT, FIRST_CALL_LIMIT
from registry.days import IST
from registry.models import Fitment, Vehicle
from registry.models.vahan import ExtractVehicle
from registry.vahan.facts import facts_from
from tracking.health.outages import listening_time_ago
from tracking.health.silence import unheard_since

SILENCES_DAYS = (1, 3, 7, 30)
CALLS = (Step.Kind.CALL_ANSWERED, Step.Kind.CALL_UNANSWERED)
# From the timeline, since a recall clears the case's own note of them.
FORWARDS = (Step.Kind.FORWARDED, Step.Kind.HANDED_OVER)
GENUINE, FALSE = Q(stop_reason=StopReason.HELP_ARRIVED), Q(stop_reason__in=FALSE_ALARMS)


class Median(Aggregate):
    function = "percentile_cont"
    template = "%(function)s(0.5) WITHIN GROUP (ORDER BY %(expressions)s)"
    output_field = DurationField()


def count_by_day(records: QuerySet[Any], time_field: str) -> dict[date, int]:
    days = records.order_by().values_list(TruncDate(time_field, tzinfo=IST))
    return dict(days.annotate(Count("pk")))


def silent_for(days: int, now: datetime) -> Q:
    """Of fitments. As in `tracking.health.silence`, outages do not count."""
    return unheard_since(listening_time_ago(timedelta(days=days), now))


def real_cases(cases: QuerySet[Emergency], start: datetime, end: datetime) -> QuerySet[Emergency]:
    """Those opened in the span, without tests and fitters' trials."""
    # It follows from the span, and lets the index on closure narrow the search.
    not_closed_before = Q(closed_at__gte=start) | Q(closed_at=None)
    opened = cases.filter(not_closed_before, opened_at__gte=start, opened_at__lt=end)
    return opened.filter(test_of=None).exclude(stop_reason=StopReason.TEST)


def _first_step(kinds: Collection[str]) -> Subquery:
    steps = Step.objects.filter(emergency=OuterRef("pk"), kind__in=kinds)
    return Subquery(steps.order_by("at").values("at")[:1])


def response_figures(now: datetime) -> dict[str, Aggregate]:
    """Aggregates over cases. A case whose limit has not yet run out is not late."""
    opened = F("opened_at")
    response_late = Q(responded_at__gt=opened + FIRST_CALL_LIMIT)
    response_late |= Q(responded_at=None, opened_at__lt=now - FIRST_CALL_LIMIT)
    closure_late = Q(closed_at__gt=opened + CLOSURE_LIMIT)
    closure_late |= Q(closed_at=None, opened_at__lt=now - CLOSURE_LIMIT)
    return {
        "cases": Count("pk"),
        "genuine": Count("pk", filter=GENUINE),
        "false": Count("pk", filter=FALSE),
        "forwarded": Count(_first_step(FORWARDS)),
        "first_call": Median(_first_step(CALLS) - opened),
        "forward": Median(_first_step(FORWARDS) - opened),
        "closure": Median(F("closed_at") - opened),
        "late_responses": Count("pk", filter=response_late),
        "late_closures": Count("pk", filter=closure_late),
    }


def in_minutes(figures: dict[str, Any]) -> dict[str, Any]:
    """The response figures, with each time under a name that states its unit."""
    figures = dict(figures)
    for name in ("first_call", "forward", "closure"):
        took = figures.pop(name)
        figures[f"{name}_min"] = None if took is None else took.total_seconds() / 60
    return figures


def coverage(office_codes: Collection[str] | None) -> list[tuple[str, str, int, int]]:
    """Office code, category, vehicles registered and vehicles fitted. None means all offices."""
    vehicles = Vehicle.objects.order_by()
    if office_codes is not None:
        vehicles = vehicles.filter(office__code__in=office_codes)
    has_device = Exists(Fitment.objects.current().filter(vehicle=OuterRef("pk")))
    registered, fitted = _known_only_to_vahan(), Counter[tuple[str, str]]()
    for counts, counted in ((registered, vehicles), (fitted, vehicles.filter(has_device))):
        groups = counted.values_list("office__code", "category").annotate(Count("pk"))
        counts.update({(office, category): count for office, category, count in groups})
    return [
        (office, category, count, fitted[office, category])
        for (office, category), count in sorted(registered.items())
        if office_codes is None or office in office_codes
    ]


def _known_only_to_vahan() -> Counter[tuple[str, str]]:
    """Active vehicles of a class that needs a device, or with a permit."""
    same_number = Vehicle.objects.filter(number=OuterRef("key"))
    same_chassis = Vehicle.objects.filter(chassis_number=OuterRef("chassis_number"))
    others = ExtractVehicle.objects.filter(
        ~Exists(same_number), ~Exists(same_chassis.exclude(chassis_number=""))
    )
    told = {name: KT(f"full__{name}") for name in ("vehicle_class", "office", "state", "status")}
    groups = others.values(**told, plate=Left("key", 4)).annotate(
        number=Min("key"),
        vehicles=Count("pk"),
        with_permit=Count("pk", filter=Q(full__permit_number__regex=r"\w")),
    )
    counts = Counter[tuple[str, str]]()
    for group in groups:
        facts = facts_from("", {name: group[name] or "" for name in (*told, "number")}, {})
        count = group["vehicles"] if facts.category else group["with_permit"]
        if count and facts.status.upper() in ("", "ACTIVE"):
            counts[facts.office_code, facts.category or Vehicle.Category.OTHER] += count
    return counts
