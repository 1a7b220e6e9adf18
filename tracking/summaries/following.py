"""Advances the summaries by the batches that ingest has stored since the last run."""

from datetime import date, timedelta
from itertools import pairwise

import numpy as np
from django.db import transaction
from django.db.models.functions import Length
from django.utils import timezone

from registry.days import IST_OFFSET
from registry.locks import take_turn
from registry.models import Fitment
from tracking.history.batches import batches_after
from tracking.history.points import EPOCH, MICROSECOND, POINT, Points
from tracking.models import BatchCursor, PositionBatch
from tracking.summaries.fitted import vehicles_of
from tracking.summaries.neighbours import mark_stale, minding_next_day, start_of_day
from tracking.summaries.rows import load, save
from tracking.trips.analysis import DAY_US, analyse, order_of
from tracking.trips.fixes import Ints, flags_at

# The cursor's name, and that of the turn which every writer of summaries takes.
JOB = "day summaries"
# Writing a row costs more than all else. So when this many points wait, they wait a little longer,
# until most vehicles have two.
BUSY_POINTS = 20_000
GATHER = timedelta(seconds=33)
MOST_POINTS = 1_200_000
MOST_BATCHES = 20_000
POINTS_AT_ONCE = 40_000


@transaction.atomic
def follow_batches() -> bool:
    """Takes one helping. Says whether another is waiting already."""
    take_turn(JOB)
    cursor = BatchCursor.objects.get_or_create(job=JOB)[0]
    later = PositionBatch.objects.filter(pk__gt=cursor.batch_id).order_by("pk")[:MOST_BATCHES]
    waiting = list(later.values_list("stored_at", Length("packed")))
    totals = np.cumsum([size for _, size in waiting]) // POINT.itemsize
    if not waiting or (
        BUSY_POINTS <= totals[-1] < MOST_POINTS and timezone.now() - waiting[0][0] < GATHER
    ):
        return False
    count = int(np.searchsorted(totals, MOST_POINTS)) + 1
    ids, batches = zip(*batches_after(cursor.batch_id, limit=min(count, len(waiting))), strict=True)
    points = np.concatenate([batch.view(np.uint8) for batch in batches]).view(POINT)
    _take(points, np.repeat(ids, [len(batch) for batch in batches]))
    cursor.batch_id = ids[-1]
    cursor.save()
    return count < len(waiting) or len(waiting) == MOST_BATCHES


def _take(points: Points, batch_ids: Ints) -> None:
    vehicles = points["vehicle_id"].astype(np.int64)
    # Ingest may not have heard of a new fitment yet.
    if len(unplaced := np.flatnonzero(vehicles == 0)):
        devices = np.unique(points["device_id"][unplaced]).tolist()
        vehicles[unplaced] = vehicles_of(
            points[unplaced], Fitment.objects.filter(device__in=devices)
        )
    days = (points["time_us"] + IST_OFFSET // MICROSECOND) // DAY_US
    for number in np.unique(days[vehicles > 0]).tolist():
        day = EPOCH.date() + timedelta(days=number)
        order = np.flatnonzero((days == number) & (vehicles > 0))
        order = order[np.argsort(vehicles[order])]
        in_order = vehicles[order]
        cuts = np.unique(np.searchsorted(in_order, in_order[::POINTS_AT_ONCE]))
        for start, end in pairwise([*cuts, len(order)]):
            part = order[start:end]
            _advance(day, points.take(part), vehicles[part], batch_ids[part])


def _advance(day: date, points: Points, vehicles: Ints, batch_ids: Ints) -> None:
    vehicle_ids, lanes = np.unique(vehicles, return_inverse=True)
    stored = load(vehicle_ids, day)
    carried = stored.progress.carried
    # A redo has read the positions of its batch and of all before it.
    is_news = batch_ids > stored.redone_at_batch[lanes]
    is_next = (points["time_us"] > carried["last_us"][lanes]) & stored.may_go_on[lanes]
    mark_stale(vehicle_ids[np.unique(lanes[is_news & ~is_next])], day)
    taken = np.flatnonzero(is_news & is_next)
    if not len(taken):
        return
    if not stored.exists.all():
        carried[~stored.exists] = start_of_day(vehicle_ids[~stored.exists], day)
    taken = taken[order_of(points.take(taken), lanes[taken], day)]
    analysis = analyse(stored.progress, points.take(taken), lanes[taken])
    changed = flags_at(lanes[taken], len(vehicle_ids))
    with minding_next_day(vehicle_ids[changed], day):
        save(vehicle_ids, day, analysis, stored.redone_at_batch, changed)
