"""Tracks and geofences in metres east and north of Shillong, and seconds from a start."""

import math
from datetime import datetime, timedelta

from alerts.models import Alert
from tests.support import frames
from tracking.models import Geofence

NOON = datetime(2026, 3, 10, 12, tzinfo=frames.IST)


def spot(east, north=0):
    lat, lon = frames.SHILLONG
    return lat + north / 111_195, lon + east / 111_195 / math.cos(math.radians(lat))


def circle(radius=500, east=0, **fields):
    geometry = {"type": "Point", "coordinates": spot(east)[::-1]}
    fields = {"name": "Test zone", "all_vehicles": True, "geometry": geometry} | fields
    return Geofence.objects.create(shape="circle", reach_m=radius, **fields)


def zone(radius=500, **fields):
    return circle(radius, on_entry=True, on_exit=True, **fields)


def route(north=0, **fields):
    """A corridor along 20 km of a line due east, reaching 100 m to each side."""
    line = {"type": "LineString", "coordinates": [spot(x, north)[::-1] for x in (-10_000, 10_000)]}
    return Geofence.objects.create(
        name="Test route", shape="route", geometry=line, reach_m=100, purpose="permitted", **fields
    )


def track(bus, steps, *, start=-400, every=20, speed=36, stored=False):
    """A step is metres east, or that with metres north and perhaps a speed of its own."""
    made = []
    for number, step in enumerate(steps):
        east, north, kmh = (*step, speed)[:3] if isinstance(step, tuple) else (step, 0, speed)
        time = NOON + timedelta(seconds=start + number * every)
        made.append(
            frames.report(bus.imei, time=time, at=spot(east, north), speed=kmh, stored=stored)
        )
    return made


def speeds(bus, values, **options):
    return track(bus, [(number * 400, 0, kmh) for number, kmh in enumerate(values)], **options)


def one_by_one(feed, sent):
    for frame in sent:
        feed(frame)


def story():
    """Each alert as its kind, its count, and the seconds from noon of its start and its end."""

    def second(moment):
        return moment and round((moment - NOON).total_seconds())

    return [
        (alert.kind, alert.count, second(alert.first_at), second(alert.ended_at))
        for alert in Alert.objects.order_by("first_at", "kind")
    ]
