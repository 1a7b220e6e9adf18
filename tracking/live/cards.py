"""What a list or a card says of a vehicle."""

from dataclasses import dataclass
from datetime import datetime

from django.db.models import Prefetch

from registry.models import Device, Fitment, User, Vehicle
from registry.models.vehicles import VehicleQuerySet
from tracking.devices.past import forget_before, known_since
from tracking.live.markers import marker_for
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
    fitment = next(iter(vars(vehicle)["fitted"]), None)
    device = fitment and forget_before(known_since(fitment, vehicle, user), fitment.device)
    status = getattr(device, "status", None)
    contact_at = status.last_contact_at if status else None
    return Card(vehicle, device, marker_for(vehicle, user), contact_at)
