"""The figures of the day, for one official's jurisdiction."""

from datetime import date, timedelta
from typing import Any

from django.core.cache import cache
from django.db.models import Avg, Count, F, Q, Sum
from django.utils import timezone

from alerts.models import Alert, Emergency
from registry.days import day_of, start_of
from registry.models import User, Vehicle
from tracking.live.fleet import fleet
from tracking.live.selecting import Sight
from tracking.models.summaries import DaySummary

TOTALS_KEPT_S = 30


def figures_for(user: User) -> dict[str, Any]:
    today, sight = day_of(timezone.now()), Sight.of(user)
    # These go through a row for each vehicle, and change slowly.
    key = f"wall:{today}:{user.pk}:{hash(sight)}"
    totals = cache.get_or_set(key, lambda: _totals(user, today), TOTALS_KEPT_S) or {}
    statuses = {status.value: count for status, count in fleet().count_by_status(sight).items()}
    return {"vehicles_now": statuses, **_cases(user, today), **totals}


def _cases(user: User, today: date) -> dict[str, Any]:
    midnight = start_of(today)
    cases = Emergency.objects.visible_to(user)
    found = cases.filter(Q(closed_at=None) | Q(closed_at__gte=midnight)).aggregate(
        cases_opened=Count("pk", filter=Q(opened_at__gte=midnight)),
        cases_forwarded=Count(
            "pk", filter=Q(forwarded_at__gte=midnight) | Q(handed_over_at__gte=midnight)
        ),
        cases_closed=Count("closed_at"),
        response=Avg(F("responded_at") - F("opened_at"), filter=Q(opened_at__gte=midnight)),
    )
    response: timedelta | None = found.pop("response")
    mean_s = None if response is None else round(response.total_seconds())
    return {**found, "mean_response_s": mean_s}


def _totals(user: User, today: date) -> dict[str, int]:
    days = DaySummary.objects.filter(day=today)
    if not user.statewide:
        days = days.filter(vehicle__in=Vehicle.objects.tracked_by(user))
    found = days.aggregate(vehicles=Count("day"), metres=Sum("distance_m", default=0))
    waiting = Alert.objects.visible_to(user).waiting()
    return {
        "vehicles_reported": found["vehicles"],
        "distance_km": round(found["metres"] / 1000),
        "alerts_waiting": waiting.filter(first_at__gte=start_of(today)).count(),
    }
