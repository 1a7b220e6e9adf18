"""Who may see and change geofences."""

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from registry.models import Role, User, Vehicle
from tracking.models import Geofence


def may_draw(user: User) -> bool:
    """A geofence can bind any vehicle in the state, so only those who answer for all may."""
    return user.is_official and user.statewide and user.role in (Role.ADMIN, Role.SUPERVISOR)


def geofences_visible_to(user: User) -> QuerySet[Geofence]:
    """One that binds only others' vehicles is hidden, since its very name may give them away."""
    if user.is_official and user.statewide:
        return Geofence.objects.all()
    vehicles = Vehicle.objects.tracked_by(user)
    named = Geofence.vehicles.through.objects.filter(vehicle__in=vehicles)
    by_permit = Geofence.permits.through.objects.filter(permit__vehicle__in=vehicles)
    if user.is_official:
        found, general = Geofence.objects.all(), Q(all_vehicles=True) | ~Q(categories=[])
    elif categories := list(vehicles.order_by().values_list("category", flat=True).distinct()):
        today = timezone.localdate()
        by_permit = by_permit.filter(permit__valid_from__lte=today, permit__valid_until__gte=today)
        found = Geofence.objects.filter(is_active=True)
        general = Q(all_vehicles=True) | Q(categories__overlap=categories)
    else:
        return Geofence.objects.none()
    this = {"geofence": OuterRef("pk")}
    return found.filter(general | Exists(named.filter(**this)) | Exists(by_permit.filter(**this)))
