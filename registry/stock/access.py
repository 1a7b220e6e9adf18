"""Who may do what with stock, and which devices count as stock."""

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from registry.models import Dealer, DeviceModel, Fitment, Role, User


def sees_stock(user: User) -> bool:
    return user.is_active and user.role in (Role.MANUFACTURER, Role.DEALER, Role.ADMIN)


def supplies_stock(user: User) -> bool:
    return user.is_active and user.role in (Role.MANUFACTURER, Role.ADMIN)


def models_of(user: User) -> QuerySet[DeviceModel]:
    models = DeviceModel.objects.select_related("manufacturer")
    if not supplies_stock(user):
        return models.none()
    return models if user.role == Role.ADMIN else models.filter(manufacturer=user.manufacturer)


def dealers_of(user: User) -> QuerySet[Dealer]:
    if not supplies_stock(user):
        return Dealer.objects.none()
    trading = Dealer.objects.exclude(standing=Dealer.Standing.TERMINATED)
    if user.role == Role.ADMIN:
        return trading
    return trading.filter(manufacturers=user.manufacturer_id or 0)


def is_fitted() -> Exists:
    """For a query of devices. A fitment that is yet to start counts."""
    unended = Q(removed_at=None) | Q(removed_at__gt=timezone.now())
    return Exists(Fitment.objects.filter(unended, device=OuterRef("pk")))
