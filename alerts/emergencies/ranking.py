"""Orders the queue, and says why. Ranking never takes a case off it."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.utils import timezone

from alerts.models import Emergency

NEAR_LIMIT = timedelta(seconds=90)
MOVING_KMH = 5
NIGHT_HOURS = frozenset([20, 21, 22, 23, 0, 1, 2, 3, 4, 5])
CRITICAL_POINTS = 10
MOVING_POINTS = 3
NIGHT_POINTS = 2
MOST_POINTS_LOST = 4


@dataclass(frozen=True)
class Ranked:
    case: Emergency
    reasons: list[str]
    sort_key: tuple[int, int, datetime]


def rank(cases: Iterable[Emergency], now: datetime) -> list[Ranked]:
    return sorted((_rank(case, now) for case in cases), key=lambda ranked: ranked.sort_key)


def _rank(case: Emergency, now: datetime) -> Ranked:
    factors = [(label, CRITICAL_POINTS) for label in case.critical_labels]
    if case.has_fix and (case.speed_kmh or 0) >= MOVING_KMH:
        factors.append(("Moving", MOVING_POINTS))
    if timezone.localtime(case.first_signal_time or case.opened_at).hour in NIGHT_HOURS:
        factors.append(("Night", NIGHT_POINTS))
    if count := case.recent_false_alarms:
        label = f"{count} false alarm{'s' if count > 1 else ''} in 30 days"
        factors.append((label, -min(count, MOST_POINTS_LOST)))
    reasons = [label for label, _ in factors]
    needs_us = case.alarming or case.state == Emergency.State.OPEN
    needs_us = needs_us or (case.state == Emergency.State.FORWARDING and not case.handed_over_at)
    due_at = case.closure_due_at if case.responded_at else case.first_call_due_at
    if needs_us and due_at - now <= NEAR_LIMIT:
        limit = "Past the time limit" if now >= due_at else "Near the time limit"
        return Ranked(case, [limit, *reasons], (0, 0, case.opened_at))
    points = sum(points for _, points in factors)
    # Cases that wait on ERSS or on the device go below those that wait on us.
    return Ranked(case, reasons, (1 if needs_us else 2, -points, case.opened_at))
