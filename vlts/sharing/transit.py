"""GTFS-Realtime vehicle positions, for anyone. It reads markers alone, and knows of no case."""

import threading
from datetime import timedelta

from django.core.cache import cache
from django.utils import timezone
from google.transit import gtfs_realtime_pb2 as gtfs

from registry.models.vehicles import UNPLATED_PREFIX
from tracking.models import LatestPosition
from vlts.models.sharing import TransitFeed

CACHED_S = 10
FRESH_FOR = timedelta(minutes=2)
KMH_PER_METRE_A_SECOND = 3.6

# A crowd that arrives together waits for one build.
_building = threading.Lock()


def vehicle_positions() -> bytes:
    categories = TransitFeed.objects.values_list("categories", flat=True).first() or []
    # The choice is part of the name, so a withdrawn category goes at once.
    name = f"gtfs:{','.join(sorted(categories))}"
    with _building:
        return cache.get_or_set(name, lambda: _build(categories), CACHED_S) or b""


def _build(categories: list[str]) -> bytes:
    now, feed = timezone.now(), gtfs.FeedMessage()
    feed.header.gtfs_realtime_version = "2.0"
    feed.header.incrementality = gtfs.FeedHeader.FULL_DATASET
    feed.header.timestamp = int(now.timestamp())
    markers = LatestPosition.objects.filter(
        vehicle__category__in=categories,
        time__gte=now - FRESH_FOR,
        received_at__gte=now - FRESH_FOR,
    ).exclude(vehicle__number__startswith=UNPLATED_PREFIX)
    fields = ("vehicle__number", "time", "lat", "lon", "speed_kmh", "heading")
    for number, time, lat, lon, speed_kmh, heading in markers.values_list(*fields):
        seen = feed.entity.add(id=number).vehicle
        seen.vehicle.id = seen.vehicle.label = seen.vehicle.license_plate = number
        seen.timestamp = int(min(time, now).timestamp())
        seen.position.latitude, seen.position.longitude = lat, lon
        if speed_kmh is not None:
            seen.position.speed = speed_kmh / KMH_PER_METRE_A_SECOND
        if heading is not None:
            seen.position.bearing = heading % 360
    return bytes(feed.SerializeToString())
