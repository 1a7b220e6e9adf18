"""The feed of positions, in the order stored. A page may end inside a batch."""

from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np
from django.conf import settings
from django.db.models import Max, Min
from django.db.models.functions import Length
from django.utils import timezone

from registry.models import Fitment
from tracking.history.batches import batches_after, newest_batch_id
from tracking.history.points import POINT, Points
from tracking.live import loading
from tracking.live.picture import CATEGORIES
from tracking.models import PositionBatch
from tracking.summaries.fitted import vehicles_of
from vlts.models.sharing import SharingKey
from vlts.sharing.cursors import NOW, OLDEST, Cursors, Gone, Page

CURSORS = Cursors("positions", PositionBatch, "stored_at")
MOST_BATCHES = 2000
# A reader starts this far from the edge that is being trimmed.
TRIM_MARGIN = timedelta(minutes=5)


class Place(NamedTuple):
    """All batches up to `after` are read, and `skip` points of the very next id."""

    after: int
    skip: int = 0
    # When nothing more was waiting, in Unix seconds. 0 if the next id is known to have existed.
    caught_up_at: int = 0


def page_of_positions(key: SharingKey, cursor: str, limit: int) -> Page:
    now = int(timezone.now().timestamp())
    place = _place_of(cursor, now)
    later = PositionBatch.objects.filter(pk__gt=place.after).order_by("pk")[: MOST_BATCHES + 1]
    waiting = list(later.values_list("pk", Length("packed")))
    # How many unread points there are up to the end of each batch.
    ends = np.cumsum([size // POINT.itemsize for _, size in waiting]) - place.skip
    whole = min(int(np.searchsorted(ends, limit, "right")), MOST_BATCHES)
    batches = [points for _, points in batches_after(place.after, limit=min(whole + 1, len(ends)))]
    # After the reading, so that a trim at the same moment is noticed.
    _require_kept(place, now)
    if whole == len(waiting):
        following = Place(waiting[-1][0] if waiting else place.after, caught_up_at=now)
        count = int(ends[-1]) if waiting else 0
    else:
        before = int(ends[whole - 1]) if whole else -place.skip
        count = before if whole == MOST_BATCHES else limit
        following = Place(waiting[whole][0] - 1, count - before)
    joined = np.frombuffer(b"".join(batch.tobytes() for batch in batches), POINT)
    points = joined[place.skip : place.skip + count]
    return Page(_rows(points, key), CURSORS.seal(*following), has_more=whole < len(waiting))


def _kept_for() -> timedelta:
    return timedelta(hours=settings.FEED_HOURS) - TRIM_MARGIN


def _place_of(cursor: str, now: int) -> Place:
    if cursor not in (OLDEST, NOW):
        return Place(*CURSORS.unseal(cursor))
    newest = newest_batch_id()
    if cursor == OLDEST:
        kept = PositionBatch.objects.filter(stored_at__gte=timezone.now() - _kept_for())
        if first := kept.order_by("pk").values_list("pk", flat=True).first():
            return Place(first - 1)
    return Place(newest, caught_up_at=now)


def _require_kept(place: Place, now: int) -> None:
    kept = PositionBatch.objects.aggregate(first=Min("pk", default=0), last=Max("pk", default=0))
    # A rollback leaves an id unused, which a reader who was lately up to date has not missed.
    is_recent = now - place.caught_up_at < _kept_for().total_seconds()
    is_trimmed = kept["first"] > place.after + 1 and not is_recent
    # A cursor is ahead of the feed once an older backup has been restored.
    if is_trimmed or place.after > kept["last"]:
        raise Gone(f"Positions are kept in this feed for {settings.FEED_HOURS} hours.")


def _rows(points: Points, key: SharingKey) -> list[dict[str, Any]]:
    ids = points["vehicle_id"].astype(np.int64)
    # Ingest may not have heard of a new fitment yet.
    if len(unplaced := np.flatnonzero(ids == 0)):
        fitments = Fitment.objects.filter(device__in=set(points["device_id"][unplaced].tolist()))
        ids[unplaced] = vehicles_of(points[unplaced], fitments)
    vehicles = loading.vehicles(np.unique(ids).tolist())
    if key.categories:
        codes = [CATEGORIES.index(category) for category in key.categories]
        vehicles = vehicles[np.isin(vehicles["category"], codes)]
    if offices := key.office_ids():
        vehicles = vehicles[np.isin(vehicles["office_id"], offices)]
    vehicles = vehicles[np.argsort(vehicles["vehicle_id"])]
    is_shared = np.isin(ids, vehicles["vehicle_id"])
    points = points[is_shared]
    vehicles = vehicles[np.searchsorted(vehicles["vehicle_id"], ids[is_shared])]
    columns = {
        "vehicle": [number.decode().rstrip() for number in vehicles["number"].tolist()],
        "category": [CATEGORIES[code] for code in vehicles["category"].tolist()],
        "time": _times(points["time_us"]),
        "received_at": _times(points["received_us"]),
        "lat": _numbers(points["lat"], 7),
        "lon": _numbers(points["lon"], 7),
        "speed": _numbers(points["speed_kmh"], 2),
        "heading": _numbers(points["heading"], 2),
        "fix": points["has_fix"].tolist(),
        "stored": points["stored"].tolist(),
        "time_suspect": points["time_suspect"].tolist(),
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _times(microseconds: Any) -> Any:
    return np.datetime_as_string(microseconds.astype("M8[us]"), "s", "UTC").tolist()


def _numbers(values: Any, places: int) -> Any:
    rounded = values.astype(np.float64).round(places).astype(object)
    rounded[~np.isfinite(values)] = None
    return rounded.tolist()
