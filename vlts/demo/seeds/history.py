"""A month of positions for the first simulated vehicles, and the summaries of them."""

import random
from datetime import date, timedelta

from django.db import connection
from django.utils import timezone

from registry.days import day_of, start_of
from registry.models import Fitment
from tracking.bulk import copy_to_scratch
from tracking.history.partitions import ensure_partitions
from tracking.history.points import moment_of
from tracking.models import DaySummary
from tracking.summaries.redoing import redo_days
from tracking.trips.tracks import days_from
from vlts.demo.journeys import Journey
from vlts.demo.seed import simulated_plan

# The demo owner's are the first four.
VEHICLES, OWNERS_VEHICLES = 36, 4
DAYS, CLOSE_DAYS = 30, 3
HOUR_S = 3600
DRIFT_DEGREES, JUMP_DEGREES = 0.0001, 0.2
COLUMNS = {
    "device_id": "int8",
    "time": "timestamptz",
    "lat": "float8",
    "lon": "float8",
    "speed_kmh": "float8",
    "heading": "float8",
    "ignition": "bool",
}
INSERT = f"""
    INSERT INTO tracking_position ({", ".join(COLUMNS)},
        event, fingerprint, received_at, time_suspect, fix, main_power, emergency, stored)
    SELECT *, 'location', 0, time, false, true, true, false, false FROM demo_positions
    ON CONFLICT DO NOTHING"""


def seed() -> None:
    now, plans = timezone.now(), [simulated_plan(serial) for serial in range(1, VEHICLES + 1)]
    fitted = Fitment.objects.filter(removed_at=None, device__imei__in=[p.imei for p in plans])
    fitments = {f.device.imei: f for f in fitted.select_related("device")}
    known = DaySummary.objects.filter(vehicle__in=fitted.values("vehicle_id"))
    seeded = set(known.values_list("vehicle_id", flat=True).distinct())
    days = days_from(day_of(now) - timedelta(days=DAYS), day_of(now))
    rows, vehicle_ids = [], []
    for plan in plans:
        fitment = fitments.get(plan.imei)
        if fitment is None or fitment.vehicle_id in seeded or plan.road is None:
            continue
        vehicle_ids.append(fitment.vehicle_id)
        past = Past(Journey(plan.road, plan.category, seed=plan.imei), plan.serial)
        for day in days:
            rows += past.rows_of(
                day, (days[-1] - day).days, int(now.timestamp()), fitment.device_id
            )
    if rows:
        with connection.cursor() as cursor:
            copy_to_scratch(cursor, "demo_positions", COLUMNS, rows)
            ensure_partitions(cursor, "demo_positions")
            cursor.execute(INSERT)
        redo_days(days[0], days[-1], vehicle_ids)


class Past:
    """A few runs each day, parked in between. Today ends where the simulator takes over."""

    def __init__(self, journey: Journey, serial: int) -> None:
        self.journey, self.serial, self.chance = journey, serial, random.Random(serial)
        self.lap_s = 2 * (journey.drive_s + journey.rest_s)

    def rows_of(self, day: date, age: int, now: int, device_id: int) -> list[tuple[object, ...]]:
        chance, midnight = self.chance, int(start_of(day).timestamp())
        is_close, is_owners = age < CLOSE_DAYS, self.serial <= OWNERS_VEHICLES
        # Some devices are less reliable than others, so that uptime has something to rank.
        if not is_close and chance.random() < (0.3 if self.serial % 6 == 0 else 0.03):
            return []
        every_s = (40 if is_owners else 180) if is_close else 840
        start = self._departure_before(midnight + chance.uniform(8, 10) * HOUR_S)
        end = start + self.lap_s * max(1, round(chance.uniform(5, 11) * HOUR_S / self.lap_s))
        if age == 0:
            start, end = min(start, self._departure_before(now - HOUR_S)), now
        elif age == 1 and now - midnight < 34 * HOUR_S:
            end = min(end, self._departure_before(now - HOUR_S))
        times = list(range(int(start) - HOUR_S, int(start), 840))
        times += range(int(start), int(end), every_s)
        times += range(int(end), int(end) + HOUR_S * (12 if is_close else 1), 840)
        lost_at = chance.uniform(start, end) if is_close and chance.random() < 0.5 else 0
        jump_at = chance.choice(times) if is_close else 0
        return [
            (device_id, *self._report(time, min(max(time, start), end), time == jump_at))
            for time in times
            if midnight <= time < min(now, midnight + 24 * HOUR_S) and not 0 < time - lost_at < 1500
        ]

    def _departure_before(self, time: float) -> float:
        return time - (time + self.journey.head_start_s) % self.lap_s

    def _report(self, time: int, journey_time: float, is_jump: bool) -> tuple[object, ...]:
        fix, is_parked = self.journey.fix_at(journey_time), journey_time != time
        (lat, lon), speed_kmh = fix.at, 0 if is_parked else round(fix.speed_kmh, 1)
        if is_parked:
            lat += self.chance.uniform(-DRIFT_DEGREES, DRIFT_DEGREES)
            lon += self.chance.uniform(-DRIFT_DEGREES, DRIFT_DEGREES)
        lat += JUMP_DEGREES * (is_jump and not is_parked)
        spot = round(lat, 6), round(lon, 6)
        return moment_of(time * 1_000_000), *spot, speed_kmh, round(fix.heading), not is_parked
