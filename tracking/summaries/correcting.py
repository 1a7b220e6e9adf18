"""Queues the days that a corrected fitment gives to a vehicle, or takes from it."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.utils import timezone

from registry.corrections import fitment_corrected
from registry.days import day_of
from registry.models import Fitment
from tracking.models.summaries import StaleDay
from tracking.trips.tracks import FOREVER, days_from


def listen() -> None:
    fitment_corrected.connect(_queue_days)


def _queue_days(before: Fitment | None, after: Fitment, **details: Any) -> None:
    """An older day's positions may be gone, and its summary would go with them."""
    today = day_of(timezone.now())
    oldest = today - timedelta(days=settings.POSITION_DAYS - 1)
    stale = [
        StaleDay(vehicle_id=vehicle_id, day=day)
        for vehicle_id, start, end in _changed_spans(before, after)
        for day in days_from(max(day_of(start), oldest), min(day_of(end), today))
    ]
    StaleDay.objects.bulk_create(stale, ignore_conflicts=True)


def _changed_spans(
    before: Fitment | None, after: Fitment
) -> Iterator[tuple[int, datetime, datetime]]:
    if before and (before.vehicle_id, before.device_id) == (after.vehicle_id, after.device_id):
        for was, now in zip(_edges(before), _edges(after), strict=True):
            if was != now:
                yield after.vehicle_id, min(was, now), max(was, now)
    else:
        for fitment in filter(None, (before, after)):
            yield fitment.vehicle_id, *_edges(fitment)


def _edges(fitment: Fitment) -> tuple[datetime, datetime]:
    return fitment.fitted_at, min(fitment.removed_at or FOREVER, FOREVER)
