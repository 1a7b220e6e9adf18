"""Which geofences bind a vehicle."""

from datetime import date

from django.db.models import Q, QuerySet

from registry.models import Vehicle
from tracking.models import Geofence


def geofences_binding(vehicle: Vehicle, day: date) -> QuerySet[Geofence]:
    permits = vehicle.permits.filter(valid_from__lte=day, valid_until__gte=day)
    named = Geofence.vehicles.through.objects.filter(vehicle=vehicle)
    by_permit = Geofence.permits.through.objects.filter(permit__in=permits)
    return Geofence.objects.filter(
        Q(all_vehicles=True)
        | Q(categories__contains=[vehicle.category])
        | Q(pk__in=named.values("geofence_id"))
        | Q(pk__in=by_permit.values("geofence_id")),
        is_active=True,
    )
