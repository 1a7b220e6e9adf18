"""Where a simulated vehicle is. It follows from the clock alone, so a restart causes no jump."""

import math
import random
from bisect import bisect_right
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, pairwise

from tracking.places.geometry import Point, bearing, distance_m
from vlts.demo.meghalaya import ROADS

BENDS_PER_LEG = 12
BEND_DEGREES = 0.006
CRUISING_KMH = {"bus": (30, 42), "taxi": (38, 55), "school_bus": (24, 32)}
SCHOOL_RUN_M = 14_000


@dataclass(frozen=True)
class Fix:
    at: Point
    speed_kmh: float
    heading: float


@cache
def _winding(road: int) -> tuple[list[Point], list[float]]:
    """The road with hill bends added, and the distance to each of its points."""
    chance = random.Random(road)
    points = [ROADS[road].points[0]]
    for (lat1, lon1), (lat2, lon2) in pairwise(ROADS[road].points):
        for step in range(1, BENDS_PER_LEG + 1):
            part = step / BENDS_PER_LEG
            sway = BEND_DEGREES * math.sin(part * math.pi)
            lat = lat1 + (lat2 - lat1) * part + chance.uniform(-sway, sway)
            points.append((lat, lon1 + (lon2 - lon1) * part + chance.uniform(-sway, sway)))
    return points, [0.0, *accumulate(distance_m(*leg) for leg in pairwise(points))]


class Journey:
    """Out along a road, a rest, back, and a rest again."""

    def __init__(self, road: int, category: str, seed: str) -> None:
        chance = random.Random(seed)
        self.points, self.distances = _winding(road)
        whole_m = self.distances[-1]
        self.length_m = min(whole_m, SCHOOL_RUN_M) if category == "school_bus" else whole_m
        self.speed_kmh = chance.uniform(*CRUISING_KMH[category])
        self.drive_s = self.length_m / self.speed_kmh * 3.6
        self.rest_s = chance.uniform(300, 1200)
        self.head_start_s = chance.uniform(0, 1e6)

    def fix_at(self, unix_time: float) -> Fix:
        trips, into_trip_s = divmod(unix_time + self.head_start_s, self.drive_s + self.rest_s)
        is_homeward, is_moving = trips % 2 == 1, into_trip_s < self.drive_s
        covered_m = self.length_m * min(1.0, into_trip_s / self.drive_s)
        along_m = self.length_m - covered_m if is_homeward else covered_m
        leg = min(bisect_right(self.distances, along_m), len(self.points) - 1)
        start, end = self.points[leg - 1], self.points[leg]
        part = (along_m - self.distances[leg - 1]) / (self.distances[leg] - self.distances[leg - 1])
        at = (start[0] + (end[0] - start[0]) * part, start[1] + (end[1] - start[1]) * part)
        heading = bearing(end, start) if is_homeward else bearing(start, end)
        speed_kmh = self.speed_kmh * (1 + 0.15 * math.sin(into_trip_s / 40)) if is_moving else 0
        return Fix(at, speed_kmh, heading)
