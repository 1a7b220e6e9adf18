"""Finds a few of a user's vehicles or their owners, by any part of what names them."""

from django.db.models import Exists, OuterRef, Q

from registry.fields import PlateField
from registry.models import Device, Fitment, Owner, User, Vehicle
from tracking.live.cards import Card, card_of, for_cards

MOST_FOUND = 10


def find_vehicles(user: User, typed: str) -> list[Card]:
    """A whole number comes first. No query is ordered, so each stops once it has enough."""
    part = "".join(filter(str.isalnum, typed)).upper()
    if not part:
        return []
    vehicles = Vehicle.objects.tracked_by(user).order_by()
    ids = vehicles.values_list("pk", flat=True)
    whole = list(vehicles.numbered(typed).values_list("pk", flat=True))
    found = [*whole]
    if len(part) <= PlateField.stored_length:
        found += ids.filter(number__contains=part)[:MOST_FOUND]
    if part.isdigit() and len(found) < MOST_FOUND:
        devices = Device.objects.filter(imei__contains=part)
        fitted = Fitment.objects.current().filter(device__in=devices, vehicle__in=vehicles)
        found += fitted.values_list("vehicle_id", flat=True)[:MOST_FOUND]
    kept = for_cards(vehicles.filter(pk__in=list(dict.fromkeys(found))[:MOST_FOUND]))
    in_order = sorted(kept, key=lambda vehicle: (vehicle.pk not in whole, vehicle.number))
    return [card_of(vehicle, user) for vehicle in in_order]


def find_owners(user: User, typed: str) -> list[Owner]:
    """By a part of the name or the mobile."""
    digits = typed.replace(" ", "").removeprefix("+91")
    named = Q(mobile__contains=digits) if digits.isdigit() else Q(name__icontains=typed)
    theirs = Vehicle.objects.tracked_by(user).filter(owner=OuterRef("pk"))
    return sorted(Owner.objects.filter(named, Exists(theirs)).order_by()[:MOST_FOUND], key=str)
