"""What only a vehicle's owner may change, and the lock under which they do."""

from django.shortcuts import get_object_or_404

from registry.models import Role, User, Vehicle
from registry.models.vehicles import VehicleQuerySet


def is_owner(user: User) -> bool:
    return user.role == Role.OWNER


def owned_by(user: User) -> VehicleQuerySet:
    return Vehicle.objects.visible_to(user) if is_owner(user) else Vehicle.objects.none()


def lock_own(vehicle_id: int, user: User) -> Vehicle:
    """A transfer writes the same row, so nothing of the seller's can land after it."""
    return get_object_or_404(owned_by(user).select_for_update(no_key=True), pk=vehicle_id)
