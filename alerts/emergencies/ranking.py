"""Orders the queue, and says why. Ranking never takes a case off it."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from alerts.models import Emergency
from alerts.models.emergencies import CLOSURE_LIMIT, FIRST_CALL_LIMIT
from registry.days import IST

NEAR_LIMIT = timedelta(seconds=90)
MOVING_KMH = 5
NIGHT_HOURS = frozenset([20, 21, 22, 23, 0, 1, 2, 3, 4, 5])
CRITICAL_POINTS = 10
MOVING_POINTS = 3
NIGHT_POINTS = 2
MOST_POINTS_LOST = 4
PRESSING, WAITS_ON_US, WAITS_ON_OTHERS = range(3)


class Standing(NamedTuple):
    """The fields that place a case. A thousand of these load far sooner than a thousand cases."""

    state: str
    alarming: bool
    opened_at: datetime
    first_signal_time: datetime | None
    responded_at: datetime | None
    handed_over_at: datetime | None
    has_fix: bool
    speed_kmh: float | None
    critical_kinds: list[str]
    recent_false_alarms: int


@dataclass(frozen=True)
class Ranked:
    case: Emergency
    warnings: list[str]
    remarks: list[str]

    @property
    def reasons(self) -> list[str]:
        return self.warnings + self.remarks


def rank(cases: Iterable[Emergency], now: datetime) -> list[Ranked]:
    return [_explain(case, now) for case in sorted(cases, key=lambda case: place_of(case, now))]


def place_of(case: Emergency | Standing, now: datetime) -> tuple[int, int, datetime]:
    state = case.state
    needs_us = case.alarming or state == Emergency.State.OPEN
    needs_us = needs_us or (state == Emergency.State.FORWARDING and not case.handed_over_at)
    if needs_us and _due_at(case) - now <= NEAR_LIMIT:
        return PRESSING, 0, case.opened_at
    points = CRITICAL_POINTS * len(case.critical_kinds)
    points += MOVING_POINTS * _is_moving(case) + NIGHT_POINTS * _is_night(case)
    points -= min(case.recent_false_alarms, MOST_POINTS_LOST)
    return WAITS_ON_US if needs_us else WAITS_ON_OTHERS, -points, case.opened_at


def _explain(case: Emergency, now: datetime) -> Ranked:
    warnings, remarks = case.critical_labels, []
    if place_of(case, now)[0] == PRESSING:
        limit = _("Past the time limit") if now >= _due_at(case) else _("Near the time limit")
        warnings.insert(0, limit)
    if _is_moving(case):
        remarks.append(_("Moving"))
    if _is_night(case):
        remarks.append(_("Night"))
    if count := case.recent_false_alarms:
        record = ngettext("%d false alarm in 30 days", "%d false alarms in 30 days", count)
        remarks.append(record % count)
    return Ranked(case, warnings, remarks)


def _due_at(case: Emergency | Standing) -> datetime:
    return case.opened_at + (CLOSURE_LIMIT if case.responded_at else FIRST_CALL_LIMIT)


def _is_moving(case: Emergency | Standing) -> bool:
    return case.has_fix and (case.speed_kmh or 0) >= MOVING_KMH


def _is_night(case: Emergency | Standing) -> bool:
    return (case.first_signal_time or case.opened_at).astimezone(IST).hour in NIGHT_HOURS
