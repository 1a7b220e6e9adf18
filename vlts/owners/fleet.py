"""An owner's vehicles as they are now."""

from collections.abc import Sequence
from dataclasses import dataclass

from registry.models import Device, Fitment, User, Vehicle
from registry.models.tagging import Tagging
from tracking.devices.past import forget_before, known_since
from tracking.live.markers import marker_for
from tracking.models import LatestPosition
from vlts.owners.health import Trouble, troubles_of


@dataclass(frozen=True)
class Card:
    vehicle: Vehicle
    position: LatestPosition | None
    device: Device | None
    troubles: list[Trouble]
    certificate_id: int | None


def cards_of(vehicles: Sequence[Vehicle], user: User) -> list[Card]:
    """Two queries for any number of vehicles, if they were read with their positions."""
    fitments = Fitment.objects.current().filter(vehicle__in=vehicles)
    fitted = fitments.select_related("vehicle", "device__status", "device__esim")
    devices = {
        one.vehicle_id: forget_before(known_since(one, one.vehicle, user), one.device)
        for one in fitted
    }
    certified = Tagging.objects.visible_to(user).filter(fitment__in=fitments)
    certificates = dict(certified.values_list("vehicle_id", "pk"))
    return [
        Card(
            vehicle,
            marker_for(vehicle, user),
            devices.get(vehicle.pk),
            troubles_of(devices.get(vehicle.pk)),
            certificates.get(vehicle.pk),
        )
        for vehicle in vehicles
    ]
