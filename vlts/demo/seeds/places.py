"""Made-up points of interest, and geofences on roads that simulated vehicles take."""

from datetime import time
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from registry.models import User, Vehicle
from tracking.geofences.outlines import outline_fields
from tracking.models import Geofence
from tracking.models.points_of_interest import PointOfInterest
from vlts.demo import meghalaya
from vlts.demo.meghalaya import ROADS
from vlts.demo.seed import simulated_plan

Kind, Purpose = PointOfInterest.Kind, Geofence.Purpose

TOWNS = ["Shillong", "Jowai", "Khliehriat", "Nongpoh", "Mairang", "Nongstoin", "Cherrapunjee"]
TOWNS += ["Williamnagar", "Tura", "Baghmara", "Ampati", "Resubelpara"]
# Degrees north and east of the town's centre.
OFFSETS = {
    Kind.POLICE: (0.006, 0.007),
    Kind.HOSPITAL: (-0.009, 0.011),
    Kind.ENFORCEMENT: (0.012, -0.01),
    Kind.BUS_STAND: (-0.003, -0.004),
}
# Few enough for alerts to come only now and then.
MOST_BOUND = 4
TO_NONGPOH, TO_JOWAI, TO_CHERRAPUNJEE, TO_TURA = 0, 2, 7, 13


def seed() -> None:
    if not PointOfInterest.objects.exists():
        PointOfInterest.objects.bulk_create(
            _place(town, kind, 10 * number + offset)
            for number, town in enumerate(TOWNS)
            for offset, kind in enumerate(OFFSETS)
        )
    if not Geofence.objects.exists():
        _seed_geofences()


def _place(town: str, kind: PointOfInterest.Kind, serial: int) -> PointOfInterest:
    (lat, lon), (north, east) = getattr(meghalaya, town.upper()), OFFSETS[kind]
    return PointOfInterest(
        name=f"Demo {kind.label.title()}, {town}",
        kind=kind,
        lat=round(lat + north, 6),
        lon=round(lon + east, 6),
        mobile="" if kind == Kind.BUS_STAND else f"90008{serial:05}",
        email=f"{kind}.{town.lower()}@example.org" if kind == Kind.ENFORCEMENT else "",
    )


def _seed_geofences() -> None:
    simulated = Vehicle.objects.filter(number__regex=r"^ML\d\dDM\d+$").only("number").order_by("pk")
    on_road: dict[int | None, list[Vehicle]] = {}
    for vehicle in simulated[:500]:
        road = simulated_plan(int(vehicle.number.partition("DM")[2])).road
        on_road.setdefault(road, []).append(vehicle)
    admin = User.objects.filter(username="admin").first()

    def fence(name: str, road: int, shape: BaseGeometry, reach_m: int = 0, **terms: Any) -> None:
        if bound := on_road.get(road, [])[:MOST_BOUND]:
            outline = outline_fields(shape, reach_m)
            Geofence.objects.create(name=name, made_by=admin, **outline, **terms).vehicles.set(
                bound
            )

    def line(road: int) -> BaseGeometry:
        return shapely.LineString([(lon, lat) for lat, lon in ROADS[road].points])

    centre, tura = (shapely.Point(at[::-1]) for at in (meghalaya.SHILLONG, meghalaya.TURA))
    school = shapely.Point(91.882, 25.623)
    quarry = shapely.Polygon([(91.76, 25.42), (91.79, 25.41), (91.8, 25.44), (91.77, 25.45)])
    hills = line(TO_CHERRAPUNJEE).buffer(0.04, quad_segs=2).convex_hull
    market = shapely.box(91.935, 25.538, 91.965, 25.562)
    both = {"on_entry": True, "on_exit": True}
    day = {"hours_from": time(5), "hours_until": time(22)}
    fence("Demo city centre", TO_JOWAI, centre, 2000, **both)
    fence("Demo school zone", TO_NONGPOH, school, 900, speed_limit_kmh=25)
    fence("Demo market", TO_JOWAI, market, on_entry=True, speed_limit_kmh=40)
    fence("Demo quarry", TO_CHERRAPUNJEE, quarry, purpose=Purpose.RESTRICTED)
    fence("Demo no-entry circle", TO_TURA, tura, 1200, purpose=Purpose.RESTRICTED, **day)
    fence("Demo taxi area", TO_CHERRAPUNJEE, hills, purpose=Purpose.PERMITTED)
    # The simulated roads wind, so the narrower corridor is left now and then.
    fence("Demo route to Jowai", TO_JOWAI, line(TO_JOWAI), 400, purpose=Purpose.PERMITTED)
    fence(
        "Demo route to Nongpoh", TO_NONGPOH, line(TO_NONGPOH), 900, purpose=Purpose.PERMITTED, **day
    )
