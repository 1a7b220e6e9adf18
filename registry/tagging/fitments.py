"""Ends a fitment, or brings an ended one back."""

from django.conf import settings
from django.utils import timezone
from django.utils.module_loading import import_string

from registry.models import Fitment
from registry.models.tagging import Tagging
from registry.vahan.publishing import publish_fitment


def end_fitment(fitment: Fitment) -> None:
    """An unfinished tagging ends with it, or it could later write to another's vehicle."""
    fitment.removed_at = timezone.now()
    fitment.save()
    for tagging in Tagging.objects.unfinished().filter(fitment=fitment):
        tagging.state = Tagging.State.ABANDONED
        tagging.save()
    if fitment.activated_at or fitment.approved_at:
        publish_fitment(fitment, "removed")


def refit(ended: Fitment) -> Fitment | None:
    """Puts the device back, with its approval and certificate. None if it is not free."""
    device = ended.device
    if device.in_lab_since or device.fitments.current().exists():
        return None
    restored = Fitment.objects.create(
        device=device,
        vehicle=ended.vehicle,
        dealer=ended.dealer,
        buttons=ended.buttons,
        activated_at=ended.activated_at,
        approved_at=ended.approved_at,
    )
    for tagging in Tagging.objects.filter(fitment=ended):
        tagging.fitment = restored
        tagging.save()
    if restored.approved_at:
        publish_fitment(restored, "approved")
    return restored


def reactivate(fitment: Fitment) -> None:
    fitment.activated_at = None
    fitment.save()
    import_string(settings.ACTIVATION_SENDER)(fitment)
