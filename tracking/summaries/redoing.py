"""Works vehicle-days out afresh from the stored positions."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date

import numpy as np
from django.db import transaction
from django.db.models import Q, QuerySet

from registry.days import end_of, start_of
from registry.locks import take_turn
from registry.models import Fitment
from tracking.history.batches import newest_batch_id
from tracking.history.reading import archived_days, points_of
from tracking.models.summaries import DaySummary, StaleDay
from tracking.summaries.fitted import vehicles_of
from tracking.summaries.following import JOB
from tracking.summaries.neighbours import minding_next_day, start_of_day
from tracking.summaries.rows import load, save
from tracking.trips.analysis import Progress, analyse, order_of
from tracking.trips.tracks import days_from

# About 200,000 reports, after which live frames get their turn.
VEHICLES_AT_ONCE = 50


def redo_days(
    first: date, last: date, vehicle_ids: Collection[int] | None = None, *, force: bool = False
) -> int:
    """Redoes these days, both included, of those vehicles or of all. Gives the rows written.

    An archived day may be online only in part, so unless forced its summary never loses reports.
    """
    written = 0
    for day in days_from(first, last):
        known = DaySummary.objects.filter(day=day).values_list("vehicle_id", flat=True)
        ids = sorted(
            {*known, *_fitted_on(day).values_list("vehicle_id", flat=True)}
            if vehicle_ids is None
            else set(vehicle_ids)
        )
        for start in range(0, len(ids), VEHICLES_AT_ONCE):
            written += _redo(ids[start : start + VEHICLES_AT_ONCE], day, force=force)
    return written


@transaction.atomic
def redo_stale_days() -> bool:
    """Takes one helping, the longest waiting first. Says whether there was any."""
    take_turn(JOB)
    by_day = defaultdict(list)
    for stale in StaleDay.objects.order_by("pk")[:VEHICLES_AT_ONCE]:
        by_day[stale.day].append(stale.vehicle_id)
    for day in sorted(by_day):
        _redo(sorted(by_day[day]), day)
    return bool(by_day)


def _fitted_on(day: date) -> QuerySet[Fitment]:
    not_yet_removed = Q(removed_at=None) | Q(removed_at__gt=start_of(day))
    return Fitment.objects.filter(not_yet_removed, fitted_at__lt=end_of(day))


@transaction.atomic
def _redo(ids: list[int], day: date, *, force: bool = False) -> int:
    take_turn(JOB)
    # Asked first. A later batch's report that is read as well will seem late, and be redone.
    batch_id = newest_batch_id()
    fitments, vehicle_ids = _fitted_on(day).filter(vehicle_id__in=ids), np.array(ids, np.int64)
    devices = set(fitments.values_list("device_id", flat=True))
    points = points_of(devices, start_of(day), end_of(day))
    vehicles = vehicles_of(points, fitments)
    points, lanes = points[vehicles > 0], np.searchsorted(vehicle_ids, vehicles[vehicles > 0])
    order = order_of(points, lanes, day)
    start = Progress.of(start_of_day(vehicle_ids, day))
    analysis = analyse(start, points.take(order), lanes[order])

    reports, is_sure = analysis.outcome["reports"], np.ones(len(ids), np.bool_)
    if not force and archived_days(day, day):
        old, new = load(vehicle_ids, day).progress.carried, analysis.outcome
        # Late frames alone may outnumber those that are offline, but seldom span them too.
        spans = (new["first_us"] <= old["first_us"]) & (new["last_us"] >= old["last_us"])
        is_sure = (old["reports"] == 0) | (spans & (reports >= old["reports"]))
    wanted, emptied = is_sure & (reports > 0), vehicle_ids[is_sure & (reports == 0)].tolist()
    with minding_next_day(vehicle_ids, day):
        save(vehicle_ids, day, analysis, np.full(len(ids), batch_id), wanted)
        DaySummary.objects.filter(day=day, vehicle_id__in=emptied).delete()
    StaleDay.objects.filter(day=day, vehicle_id__in=ids).delete()
    return int(wanted.sum())
