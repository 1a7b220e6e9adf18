"""Whose reports make up a track, who may see which part, and reading it a day at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from itertools import groupby
from typing import Self

import numpy as np
from numpy.typing import NDArray

from registry.days import day_of, end_of, start_of
from registry.models import Device, Fitment, User, Vehicle
from tracking.history.points import EPOCH, POINT, Points, microseconds_of
from tracking.history.reading import points_of
from tracking.trips.analysis import (
    CARRIED,
    Analysis,
    Carried,
    Progress,
    analyse,
    handed_over,
    order_of,
)
from tracking.trips.fixes import Ints
from tracking.trips.motion import LONGEST_LEG_S, Motion

FOREVER = datetime(9000, 1, 1, tzinfo=UTC)
# Enough of the day before to know its last good fix.
RUN_UP = timedelta(seconds=LONGEST_LEG_S, hours=1)


@dataclass(frozen=True)
class Spell:
    """A device's time in one vehicle, or in none. The end is not part of it."""

    device_id: int
    vehicle: Vehicle | None
    start: datetime
    end: datetime


@dataclass
class Stretch:
    """Analysed reports of one vehicle and one day. The first four have a value for each report."""

    vehicle: Vehicle | None
    points: Points
    marks: NDArray[np.int8]
    step_mm: Ints
    # No line may be drawn to it from the good fix before.
    starts_line: NDArray[np.bool_]
    motion: Motion
    # The fixes of `motion` that are in the stretch, and which of the points each is.
    inside: Ints
    sources: Ints


@dataclass(frozen=True)
class Track:
    spells: list[Spell]

    @classmethod
    def of_vehicle(cls, vehicle: Vehicle, user: User | None = None) -> Self:
        """With a user, who must be one that may track it, only what that user may see."""
        return cls(_spells(list(vehicle.fitments.order_by("fitted_at")), user))

    @classmethod
    def of_device(cls, device: Device, user: User) -> Self:
        """Its time in the user's vehicles. Only statewide officials see its time in none."""
        fitments = device.fitments.filter(vehicle__in=Vehicle.objects.tracked_by(user))
        spells = _spells(list(fitments.select_related("vehicle").order_by("fitted_at")), user)
        if user.is_official and user.statewide:
            starts, ends = [EPOCH, *(s.end for s in spells)], [*(s.start for s in spells), FOREVER]
            spells += [Spell(device.pk, None, *edges) for edges in zip(starts, ends, strict=True)]
        return cls(sorted(spells, key=lambda spell: spell.start)).within(EPOCH, FOREVER)

    def within(self, start: datetime, end: datetime) -> Self:
        cut = [replace(s, start=max(s.start, start), end=min(s.end, end)) for s in self.spells]
        return type(self)([spell for spell in cut if spell.start < spell.end])

    def stretches(self, start: datetime, end: datetime) -> Iterator[Stretch]:
        """Whole days are analysed and then cut, so a report reads the same in any span."""
        for vehicle, spells in groupby(self.spells, lambda spell: spell.vehicle):
            track = Track(list(spells))
            asked = track.within(start, end).spells
            if not asked:
                continue
            first, last = day_of(asked[0].start), day_of(asked[-1].end - timedelta.resolution)
            outcome, eve = np.zeros(1, CARRIED), first - timedelta(days=1)
            outcome = track._analyse(eve, end_of(eve) - RUN_UP, outcome)[1].outcome
            for day in days_from(first, last):
                points, analysis = track._analyse(day, start_of(day), outcome)
                outcome = analysis.outcome
                stretch = _cut(vehicle, points, analysis, start, end)
                if len(stretch.points):
                    yield stretch

    def _analyse(self, day: date, start: datetime, yesterday: Carried) -> tuple[Points, Analysis]:
        spells = self.within(start, end_of(day)).spells
        parts = [points_of([spell.device_id], spell.start, spell.end) for spell in spells]
        points = np.concatenate([np.empty(0, POINT), *parts])
        lanes = np.zeros(len(points), np.int64)
        points = points.take(order_of(points, lanes, day))
        return points, analyse(Progress.of(handed_over(yesterday, day)), points, lanes)


def days_from(first: date, last: date) -> list[date]:
    return [first + timedelta(days=number) for number in range((last - first).days + 1)]


def _spells(fitments: list[Fitment], user: User | None) -> list[Spell]:
    spells = []
    for fitment in fitments:
        start, end = fitment.fitted_at, fitment.removed_at or FOREVER
        if user and not user.is_official:
            start = max(start, fitment.vehicle.owned_since or start)
        if start < end:
            spells.append(Spell(fitment.device_id, fitment.vehicle, start, end))
    return spells


def _cut(
    vehicle: Vehicle | None, points: Points, analysis: Analysis, start: datetime, end: datetime
) -> Stretch:
    low, high = np.searchsorted(points["time_us"], [microseconds_of(start), microseconds_of(end)])
    inside = np.flatnonzero((analysis.sources >= low) & (analysis.sources < high))
    motion, sources = analysis.motion, analysis.sources[inside] - low
    step_mm, starts_line = np.zeros(high - low, np.int64), np.zeros(high - low, np.bool_)
    step_mm[sources], starts_line[sources] = motion.step_mm[inside], ~motion.is_joined[inside]
    marks = analysis.marks_of(points)[low:high]
    return Stretch(vehicle, points[low:high], marks, step_mm, starts_line, motion, inside, sources)
