"""Orders the queue, and says why. Ranking never takes a case off it.

The database does the ordering, since every console asks for it on each change to any case.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Case, F, Func, IntegerField, Q, QuerySet, When
from django.db.models.functions import Coalesce, ExtractHour, Least
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from alerts.models import Emergency
from alerts.models.emergencies import CLOSURE_LIMIT, FIRST_CALL_LIMIT
from registry.days import IST

NEAR_LIMIT = timedelta(seconds=90)
MOVING_KMH = 5
NIGHT_HOURS = (20, 21, 22, 23, 0, 1, 2, 3, 4, 5)
CRITICAL_POINTS = 10
MOVING_POINTS = 3
NIGHT_POINTS = 2
MOST_POINTS_LOST = 4
PRESSING, WAITS_ON_US, WAITS_ON_OTHERS = range(3)

NEEDS_US = (
    Q(alarming=True)
    | Q(state=Emergency.State.OPEN)
    | Q(state=Emergency.State.FORWARDING, handed_over_at=None)
)


@dataclass(frozen=True)
class Ranked:
    case: Emergency
    warnings: list[str]
    remarks: list[str]

    @property
    def reasons(self) -> list[str]:
        return self.warnings + self.remarks


def rank(cases: QuerySet[Emergency], now: datetime) -> list[Ranked]:
    return [_explain(case, now) for case in in_order(cases, now)]


def in_order(cases: QuerySet[Emergency], now: datetime) -> QuerySet[Emergency]:
    pressed_hour = ExtractHour(Coalesce("first_signal_time", "opened_at"), tzinfo=IST)
    is_near_limit = Q(responded_at=None, opened_at__lte=now + NEAR_LIMIT - FIRST_CALL_LIMIT)
    is_near_limit |= Q(opened_at__lte=now + NEAR_LIMIT - CLOSURE_LIMIT)
    weighed = cases.alias(pressed_hour=pressed_hour).annotate(
        tier=Case(
            When(NEEDS_US & is_near_limit, then=PRESSING),
            When(NEEDS_US, then=WAITS_ON_US),
            default=WAITS_ON_OTHERS,
        ),
        for_moving=Case(
            When(has_fix=True, speed_kmh__gte=MOVING_KMH, then=MOVING_POINTS), default=0
        ),
        for_night=Case(When(pressed_hour__in=NIGHT_HOURS, then=NIGHT_POINTS), default=0),
    )
    critical = Func("critical_kinds", function="cardinality", output_field=IntegerField())
    points = CRITICAL_POINTS * critical + F("for_moving") + F("for_night")
    points -= Least("recent_false_alarms", MOST_POINTS_LOST, output_field=IntegerField())
    # Pressing cases go by their age alone.
    weight = Case(When(tier=PRESSING, then=0), default=points)
    return weighed.order_by("tier", weight.desc(), "opened_at", "pk")


def _explain(case: Any, now: datetime) -> Ranked:
    """For a case from `in_order`, which has its annotations."""
    warnings, remarks = case.critical_labels, []
    if case.tier == PRESSING:
        due_at = case.closure_due_at if case.responded_at else case.first_call_due_at
        warnings.insert(0, _("Past the time limit") if now >= due_at else _("Near the time limit"))
    if case.for_moving:
        remarks.append(_("Moving"))
    if case.for_night:
        remarks.append(_("Night"))
    if count := case.recent_false_alarms:
        record = ngettext("%d false alarm in 30 days", "%d false alarms in 30 days", count)
        remarks.append(record % count)
    return Ranked(case, warnings, remarks)
