"""A user's pop-ups. They are rows, so that they outlast a closed page or a lost link."""

from collections.abc import Iterable
from datetime import timedelta

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from alerts.models.notifications import Delivery
from registry.models import User, Vehicle
from tracking.live.hints import hint_after_commit

SHOWN_FOR = timedelta(days=2)


def group_of(user_id: int) -> str:
    return f"pop-ups.{user_id}"


def announce(user_ids: Iterable[int]) -> None:
    for user_id in user_ids:
        hint_after_commit(group_of(user_id), {"type": "changed"})


def _undismissed(user: User) -> QuerySet[Delivery]:
    return Delivery.objects.filter(
        user=user, dismissed_at=None, created_at__gte=timezone.now() - SHOWN_FOR
    )


def pop_ups_of(user: User) -> QuerySet[Delivery]:
    """Scoped as it is read, since the user may have lost the vehicle meanwhile."""
    vehicle = Vehicle.objects.visible_to(user).filter(pk=OuterRef("firing__vehicle"))
    if not user.is_official:
        began = OuterRef("firing__alert__first_at")
        vehicle = vehicle.filter(Q(owned_since=None) | Q(owned_since__lte=began))
    theirs = _undismissed(user).filter(Exists(vehicle))
    if not user.may_track:
        theirs = theirs.filter(with_position=False)
    return theirs.select_related("firing__alert", "firing__vehicle")


def dismiss(user: User, *, first_id: int = 0, last_id: int) -> None:
    """A span, so that "dismiss all" spares one that arrived while the hand moved."""
    if _undismissed(user).filter(pk__range=(first_id, last_id)).update(dismissed_at=timezone.now()):
        announce([user.pk])
