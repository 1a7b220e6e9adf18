from collections.abc import Mapping
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone

from registry.models import Permit, User, Vehicle
from tracking.geofences.access import geofences_visible_to
from tracking.geofences.binding import geofences_binding
from tracking.models import Geofence
from tracking.places.search import asked_for


def geofences_matching(user: User, query: Mapping[str, Any]) -> QuerySet[Geofence]:
    """By `purpose` and `q`: any part of the name, or a vehicle or permit that it binds."""
    found = geofences_visible_to(user)
    if purpose := asked_for(query, "purpose"):
        found = found.filter(purpose=purpose)
    if not (typed := asked_for(query, "q")):
        return found
    vehicles = Vehicle.objects.tracked_by(user)
    permits = Permit.objects.filter(number__in=[typed, typed.upper()], vehicle__in=vehicles)
    by_permit = Geofence.permits.through.objects.filter(permit__in=permits)
    matches = Q(name__icontains=typed) | Q(pk__in=by_permit.values("geofence_id"))
    if vehicle := vehicles.numbered(typed).first():
        matches |= Q(pk__in=geofences_binding(vehicle, timezone.localdate()).values("pk"))
    return found.filter(matches)
