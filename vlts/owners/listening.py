"""What follows from a change to a crew or a login.

These are signals because Django admin and a transfer make such changes too, from a layer that
may not call the control room.
"""

from typing import Any

from django.db.models.signals import post_delete, post_save
from django.utils import timezone

from alerts.announcing import announce_case
from alerts.models import Emergency
from registry.models import CrewMember, Fitment, Role, User
from tracking.models.shares import Share


def listen() -> None:
    post_save.connect(_tell_the_control_room, CrewMember)
    post_delete.connect(_tell_the_control_room, CrewMember)
    post_save.connect(_end_links_of_disabled, User)


def _tell_the_control_room(instance: CrewMember, **details: Any) -> None:
    cases = Emergency.objects.unclosed().filter(vehicle=instance.vehicle_id)
    for case in cases.select_related("vehicle"):
        announce_case(case)
    # Ingest keeps whom to call, for an alarm with the database down, and rereads by this stamp.
    Fitment.objects.current().filter(vehicle=instance.vehicle_id).update(updated_at=timezone.now())


def _end_links_of_disabled(instance: User, **details: Any) -> None:
    """So that enabling the login again does not bring its links back."""
    if instance.role == Role.OWNER and not instance.is_active:
        Share.objects.filter(made_by=instance, revoked_at=None).update(revoked_at=timezone.now())
