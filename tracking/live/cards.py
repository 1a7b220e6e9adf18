"""What a list or a card says of a vehicle."""

from dataclasses import dataclass
from datetime import datetime

from django.db.models import Prefetch

from registry.models import Device, Fitment, Role, User, Vehicle
from registry.models.vehicles import VehicleQuerySet
from tracking.live.markers import marker_for, may_know_of
from tracking.models import LatestPosition


@dataclass(frozen=True)
class Card:
    vehicle: Vehicle
    device: Device | None
    marker: LatestPosition | None
    last_contact_at: datetime | None


def for_cards(vehicles: VehicleQuerySet) -> VehicleQuerySet:
    fitted = Fitment.objects.current().select_related("device__status")
    return vehicles.prefetch_related("office", "position", Prefetch("fitments", fitted, "fitted"))


def card_of(vehicle: Vehicle, user: User) -> Card:
    """For a vehicle that was read through `for_cards`."""
    device = next((fitment.device for fitment in vars(vehicle)["fitted"]), None)
    status = getattr(device, "status", None)
    contact_at = status.last_contact_at if status else None
    if contact_at and user.role == Role.OWNER and not may_know_of(contact_at, vehicle, user):
        contact_at = None
    return Card(vehicle, device, marker_for(vehicle, user), contact_at)
