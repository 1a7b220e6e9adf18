"""The one rule for who may see what. Pages, the API and websockets all filter through it.

Everything that belongs to a vehicle (positions, alerts, cases) is scoped by way of the vehicle.
"""

from typing import TYPE_CHECKING

from django.apps import apps
from django.db.models import Q, QuerySet

from registry.models.accounts import Role, User

if TYPE_CHECKING:
    from registry.models import Fitment

NOTHING = Q(pk__in=[])


def vehicle_scope(user: User) -> Q:
    if not user.is_active:
        return NOTHING
    if user.is_official:
        return Q() if user.statewide else Q(office_id__in=user.office_ids)
    if user.role == Role.OWNER and user.owner_id:
        return Q(owner_id=user.owner_id)
    if user.role == Role.DEALER and user.dealer_id:
        return Q(pk__in=_fitted(dealer_id=user.dealer_id).values("vehicle_id"))
    if user.role == Role.MANUFACTURER and user.manufacturer_id:
        made = _fitted(device__model__manufacturer_id=user.manufacturer_id)
        return Q(pk__in=made.values("vehicle_id"))
    return NOTHING


def device_scope(user: User) -> Q:
    """Devices in the user's vehicles, and those in the user's stock."""
    if not user.is_active:
        return NOTHING
    if user.is_official and user.statewide:
        return Q()
    if user.role == Role.MANUFACTURER and user.manufacturer_id:
        return Q(model__manufacturer_id=user.manufacturer_id)
    vehicles = apps.get_model("registry.Vehicle").objects.filter(vehicle_scope(user))
    fitted = Q(pk__in=_fitted(vehicle__in=vehicles).values("device_id"))
    if user.role == Role.DEALER and user.dealer_id:
        return fitted | Q(dealer_id=user.dealer_id)
    return fitted


def tagging_scope(user: User) -> Q:
    """A tagging holds an owner's details, so a maker sees its own and not its dealers'."""
    if not user.is_active:
        return NOTHING
    if user.is_official:
        return Q() if user.statewide else Q(office_id__in=user.office_ids)
    if user.role == Role.DEALER and user.dealer_id:
        return Q(dealer_id=user.dealer_id)
    if user.role == Role.MANUFACTURER and user.manufacturer_id:
        return Q(dealer=None, device__model__manufacturer_id=user.manufacturer_id)
    if user.role == Role.OWNER and user.owner_id:
        return Q(state="approved", owner_id=user.owner_id, vehicle__owner_id=user.owner_id)
    return NOTHING


def _fitted(**conditions: object) -> "QuerySet[Fitment]":
    # Looked up by name, since the models import this module.
    fitments: QuerySet[Fitment] = apps.get_model("registry.Fitment").objects.current()
    return fitments.filter(**conditions)
