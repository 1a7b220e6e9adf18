"""Who may test a device, and which devices may not be tested."""

from django.db.models import Q, QuerySet
from django.utils import timezone

from registry.models import DeviceModel, Fitment, Role, User


def is_maker_of(model: DeviceModel, user: User) -> bool:
    return user.role == Role.MANUFACTURER and user.manufacturer_id == model.manufacturer_id


def unended_fitments() -> QuerySet[Fitment]:
    """Those of today, and those that are yet to start."""
    return Fitment.objects.filter(Q(removed_at=None) | Q(removed_at__gt=timezone.now()))
