"""A case's track, thinned for paper, with the three points that a reader looks for."""

from dataclasses import dataclass
from datetime import datetime
from math import ceil
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from alerts.models import CaseFrame
from vlts.dossier.snapshot import Snapshot, streamed

MOST_DRAWN = 2000


class Spot(NamedTuple):
    lat: float
    lon: float
    time: datetime | None


@dataclass(frozen=True)
class Trail:
    spots: list[Spot]
    # How many there were before thinning.
    count: int
    press: Spot | None
    # Said of a press that came with no position of its own.
    press_note: str = ""


def trail_of(snapshot: Snapshot) -> Trail:
    placed = snapshot.track.exclude(lat=None).exclude(lon=None)
    count, case = placed.count(), snapshot.case
    every = ceil(count / MOST_DRAWN) or 1
    signal = snapshot.track.filter(is_signal=True).first()
    spots = [
        Spot(row.lat, row.lon, row.time)
        for number, row in enumerate(streamed(placed, "id", *Spot._fields))
        if number % every == 0 or number == count - 1 or (signal and row.id == signal.pk)
    ]
    if signal and signal.lat is not None and signal.lon is not None:
        return Trail(spots, count, Spot(signal.lat, signal.lon, signal.time))
    moment = signal.time if signal else case.opened_at
    if before := _first(placed.filter(time__lte=moment).reverse()):
        return Trail(
            spots, count, before, _("The press gave no position: this is the last before.")
        )
    if after := _first(placed):
        return Trail(spots, count, after, _("The press gave no position: this is the first after."))
    if case.lat is not None and case.lon is not None:
        last_known = Spot(case.lat, case.lon, case.fixed_at)
        return Trail([], 0, last_known, _("The press gave no position: this is the last known."))
    return Trail([], 0, None)


def _first(frames: QuerySet[CaseFrame]) -> Spot | None:
    row = frames.values_list(*Spot._fields).first()
    return Spot._make(row) if row else None
