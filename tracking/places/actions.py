"""Adding, changing and deleting points of interest."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.shortcuts import get_object_or_404

from registry.locks import take_turn
from registry.models import Role, User
from tracking.models.points_of_interest import PointOfInterest
from tracking.places.nearest import forget_places
from tracking.places.typed import check_spot, clean_phone


def may_edit_places(user: User) -> bool:
    return user.is_active and user.role == Role.ADMIN


def begin_change(user: User) -> None:
    """Changes take turns, so that a double click meets the check for a twin."""
    if not may_edit_places(user):
        raise PermissionDenied
    take_turn("points of interest")
    transaction.on_commit(forget_places)


@transaction.atomic
def save_place(place_id: int | None, *, user: User, **values: Any) -> PointOfInterest:
    begin_change(user)
    place = get_object_or_404(PointOfInterest, pk=place_id) if place_id else PointOfInterest()
    for field, value in values.items():
        setattr(place, field, value)
    check_spot((place.lat, place.lon))
    place.phone = place.phone and clean_phone(place.phone)
    place.full_clean()
    place.save()
    return place


@transaction.atomic
def delete_place(place_id: int, *, user: User) -> None:
    begin_change(user)
    get_object_or_404(PointOfInterest, pk=place_id).delete()
