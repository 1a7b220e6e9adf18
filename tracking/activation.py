"""A tagging's live half: the ACTV exchange, and the first fix."""

from collections.abc import Sequence
from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.utils import timezone

from registry.models import User
from registry.models.tagging import Tagging
from registry.tagging.editing import fitting
from registry.vahan.publishing import publish_fitment
from tracking.health.checks import send_check
from tracking.ingest.arrivals import Reading
from tracking.ingest.stages import Stage
from tracking.models.health import HealthCheck

RESEND_AFTER = timedelta(seconds=30)
MOST_ACTIVATIONS = 10


def activate(tagging_id: int, *, user: User) -> None:
    """Texts the device the ACTV of its protocol."""
    with fitting(tagging_id, user) as tagging:
        if tagging.fitment is None:
            raise ValidationError("Record the permit and buttons first.")
        now, last = timezone.now(), tagging.activation_sent_at
        if last and now - last < RESEND_AFTER:
            raise ValidationError("It was sent just now. Give the device half a minute.")
        if activations_of(tagging).count() >= MOST_ACTIVATIONS:
            raise ValidationError(
                f"The device has not answered {MOST_ACTIVATIONS} times. Check its power and SIM."
            )
        send_check(tagging.device, HealthCheck.Kind.ACTIVATION)
        tagging.activation_sent_at = now


def activations_of(tagging: Tagging) -> QuerySet[HealthCheck]:
    checks = tagging.device.health_checks.filter(kind=HealthCheck.Kind.ACTIVATION)
    return (
        checks.filter(sent_at__gte=tagging.fitment.fitted_at) if tagging.fitment else checks.none()
    )


class ActivationStage(Stage):
    """It follows the health stage, which matches a reply to its code."""

    def store(self, readings: Sequence[Reading]) -> None:
        on_trial = Tagging.objects.with_fitter().filter(
            Q(fitment__activated_at=None) | Q(first_fix_at=None), fitment__isnull=False
        )
        waiting = dict(on_trial.values_list("device_id", "pk")) if readings else {}
        for reading in readings if waiting else ():
            if reading.device and (tagging_id := waiting.get(reading.device.id)):
                _advance(on_trial.filter(pk=tagging_id), reading)


def _advance(rows: QuerySet[Tagging], reading: Reading) -> None:
    tagging = rows.select_related("fitment").select_for_update(no_key=True).first()
    if not (tagging and tagging.fitment) or reading.received_at < tagging.fitment.fitted_at:
        return
    is_live_fix = reading.record.fix and reading.has_fix and not reading.is_stored_frame
    if is_live_fix and not (tagging.first_fix_at or reading.is_from_foreign_number):
        tagging.first_fix_at = reading.received_at
        tagging.save(update_fields=["first_fix_at"])
    is_reply = reading.record.code and not tagging.fitment.activated_at
    if is_reply and activations_of(tagging).filter(answered_at__isnull=False).exists():
        tagging.fitment.activated_at = reading.received_at
        tagging.fitment.save()
        publish_fitment(tagging.fitment, "activated")
