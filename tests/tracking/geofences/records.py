from tests.tracking.places.files import SQUARE
from tracking.models import Geofence


def routes_for(bus, users):
    geometry = {"type": "Polygon", "coordinates": [SQUARE]}
    fence = Geofence.objects.create(name=f"Yard of {bus.vehicle}", shape="area", geometry=geometry)
    fence.vehicles.add(bus.vehicle)
    pages = [f"/geofences/{fence.pk}/{step}" for step in ("", "edit/", "switch/", "delete/")]
    return [*pages, f"/api/v1/geofences/{fence.pk}/"]
