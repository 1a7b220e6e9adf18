"""A span of a track as trips, stops and gaps."""

from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

import numpy as np

from registry.models import Vehicle
from tracking.history.points import moment_of
from tracking.places.geometry import Point, distance_m
from tracking.trips.analysis import Mark
from tracking.trips.fixes import GAP_S, SECOND_US
from tracking.trips.motion import SHORTEST_TRIP_M, STOP_S
from tracking.trips.tracks import Stretch, Track


@dataclass(frozen=True)
class Period:
    start: datetime
    end: datetime

    @property
    def duration_s(self) -> int:
        return round((self.end - self.start).total_seconds())


@dataclass(frozen=True)
class Trip(Period):
    origin: Point
    destination: Point
    distance_m: float
    top_speed_kmh: float


@dataclass(frozen=True)
class Stop(Period):
    lat: float
    lon: float


@dataclass(frozen=True)
class Gap(Period):
    """A time without a good fix. Its distance is the straight line, where that was counted."""

    origin: Point
    destination: Point
    distance_m: float
    # Those that came in it all the same. With none, the device was silent.
    reports: int


@dataclass
class Journey:
    trips: list[Trip] = field(default_factory=list)
    stops: list[Stop] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)
    distance_m: float = 0
    moving_s: int = 0
    top_speed_kmh: float = 0
    reports: int = 0
    jumps: int = 0
    drifts: int = 0


def journey_of(vehicle: Vehicle, start: datetime, end: datetime) -> Journey:
    """From start to just before end. For an owner, start no earlier than `owned_since`."""
    teller, track = JourneyTeller(start), Track.of_vehicle(vehicle)
    # Or else the buyer's first trip could begin where the seller left the vehicle.
    if vehicle.owned_since and start >= vehicle.owned_since:
        track = track.within(vehicle.owned_since, end + timedelta(days=1))
    for stretch in track.stretches(start, end):
        teller.add(stretch)
    return teller.finish()


class JourneyTeller:
    """Takes a span's stretches in order, and keeps none of their reports."""

    def __init__(self, start: datetime) -> None:
        self._start = start
        self._journey = Journey()
        self._distance_mm = self._moving_us = self._reports_at_last_fix = 0
        # Every spell of driving, however short, and every change of place that was not seen.
        self._drives: list[Trip] = []
        self._shifts: list[Trip] = []
        self._first: tuple[datetime, Point] | None = None
        self._last: tuple[datetime, Point] | None = None

    def add(self, stretch: Stretch) -> None:
        journey, motion, inside = self._journey, stretch.motion, stretch.inside
        if len(inside):
            self._add_drives(stretch)
            self._add_gaps_and_shifts(stretch)
            self._first = self._first or _fix(stretch, inside[0])
            self._last = _fix(stretch, inside[-1])
            self._distance_mm += int(stretch.step_mm.sum())
            self._moving_us += int(motion.moving_us[inside].sum())
            top = round(float(motion.top_speed_kmh[inside].max()), 2)
            journey.top_speed_kmh = max(journey.top_speed_kmh, top)
        journey.reports += len(stretch.points)
        journey.jumps += int((stretch.marks == Mark.JUMP).sum())
        journey.drifts += int((stretch.marks == Mark.DRIFT).sum())

    def finish(self) -> Journey:
        journey = self._journey
        journey.distance_m = self._distance_mm / 1000
        journey.moving_s = self._moving_us // SECOND_US
        journey.trips = [drive for drive in self._drives if drive.distance_m >= SHORTEST_TRIP_M]
        if self._first and self._last:
            since, place = self._first
            for move in sorted(journey.trips + self._shifts, key=lambda move: move.start):
                self._add_stop(Stop(since, move.start, *place))
                if move.end >= since:
                    since, place = move.end, move.destination
            self._add_stop(Stop(since, self._last[0], *place))
        return journey

    def _add_stop(self, stop: Stop) -> None:
        if stop.duration_s >= STOP_S:
            self._journey.stops.append(stop)

    def _add_drives(self, stretch: Stretch) -> None:
        motion = stretch.motion
        driven = stretch.inside[motion.is_driven[stretch.inside]]
        for legs in np.split(driven, np.flatnonzero(motion.sets_off[driven])):
            if not len(legs):
                continue
            first, (end, destination) = legs[0], _fix(stretch, legs[-1])
            metres = int(motion.step_mm[legs].sum()) / 1000
            top = round(float(motion.top_speed_kmh[first - 1 : legs[-1] + 1].max()), 2)
            if self._drives and not motion.sets_off[first]:
                so_far = self._drives.pop()
                start, origin = so_far.start, so_far.origin
                metres, top = round(metres + so_far.distance_m, 3), max(top, so_far.top_speed_kmh)
            else:
                start = moment_of(motion.began_us[first])
                origin = float(motion.anchor_lat[first - 1]), float(motion.anchor_lon[first - 1])
            drive = Trip(start, end, origin, destination, metres, top)
            self._drives.append(replace(drive, start=max(start, self._start)))

    def _add_gaps_and_shifts(self, stretch: Stretch) -> None:
        motion, inside = stretch.motion, stretch.inside
        is_late = np.diff(motion.fixes["time_us"])[inside - 1] > GAP_S * SECOND_US
        is_unseen = ~motion.is_driven[inside] & (motion.leg_m[inside] >= SHORTEST_TRIP_M)
        is_unseen &= (motion.step_mm[inside] > 0) | ~motion.is_joined[inside]
        counts = self._journey.reports + stretch.sources + 1
        for number in np.flatnonzero(is_late | is_unseen):
            earlier = _fix(stretch, inside[number - 1]) if number else self._last
            if earlier is None:
                continue
            (start, origin), (end, destination) = earlier, _fix(stretch, inside[number])
            if (end - start).total_seconds() > GAP_S:
                heard = counts[number] - (
                    counts[number - 1] if number else self._reports_at_last_fix
                )
                metres = int(motion.step_mm[inside[number]]) / 1000
                self._journey.gaps.append(
                    Gap(start, end, origin, destination, metres, int(heard) - 1)
                )
            if is_unseen[number] and distance_m(origin, destination) >= SHORTEST_TRIP_M:
                self._shifts.append(Trip(start, end, origin, destination, 0, 0))
        self._reports_at_last_fix = int(counts[-1])


def _fix(stretch: Stretch, index: int) -> tuple[datetime, Point]:
    time_us, lat, lon, *_ = stretch.motion.fixes[index].item()
    return moment_of(time_us), (lat, lon)
