"""The ACTV exchange that activates a fitment, and a tagging's first fix."""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone

from registry.models import Fitment, User
from registry.models.tagging import Tagging
from registry.tagging.editing import fitting
from registry.vahan.publishing import publish_fitment
from tracking.health.checks import send_check
from tracking.ingest.arrivals import Reading
from tracking.ingest.rows import Mask, Rows
from tracking.ingest.stages import Stage
from tracking.models.health import HealthCheck

RESEND_AFTER = timedelta(seconds=30)
MOST_A_DAY = 10


def activate(tagging_id: int, *, user: User) -> None:
    """Texts the device the ACTV of its protocol."""
    with fitting(tagging_id, user) as tagging:
        if tagging.fitment is None:
            raise ValidationError("Record the permit and buttons first.")
        send_activation(tagging.fitment)


def send_activation(fitment: Fitment) -> None:
    now = timezone.now()
    if activations_of(fitment).filter(sent_at__gt=now - RESEND_AFTER, answered_at=None).exists():
        raise ValidationError("It was sent just now. Give the device half a minute.")
    today = fitment.device.health_checks.filter(sent_at__gt=now - timedelta(days=1))
    if today.filter(kind=HealthCheck.Kind.ACTIVATION).count() >= MOST_A_DAY:
        raise ValidationError(f"{MOST_A_DAY} were sent within a day. Check the power and the SIM.")
    send_check(fitment.device, HealthCheck.Kind.ACTIVATION)


def activations_of(fitment: Fitment) -> QuerySet[HealthCheck]:
    """Those of this fitment, sent to the SIM that the device has now."""
    return fitment.device.health_checks.filter(
        kind=HealthCheck.Kind.ACTIVATION,
        sent_at__gte=fitment.fitted_at,
        message__recipient__in=fitment.device.sim_numbers,
    )


class ActivationStage(Stage):
    """It follows the health stage, which matches a reply to its code."""

    def asks_for(self, routine: Rows) -> Mask:
        return np.isin(routine["device_id"], list(_on_trial().values_list("device_id", flat=True)))

    def store(self, readings: Sequence[Reading]) -> None:
        if readings:
            _note_activations(readings)
            _note_first_fixes(readings)


def _note_activations(readings: Sequence[Reading]) -> None:
    replies = {reading.imei: reading for reading in readings if reading.record.code}
    if not replies:
        return
    waiting = Fitment.objects.current().filter(device__imei__in=replies, activated_at=None)
    for fitment in waiting.select_related("device").select_for_update(of=["self"], no_key=True):
        reply = replies[fitment.device.imei]
        if (
            activations_of(fitment)
            .filter(answered_at__gte=reply.received_at - RESEND_AFTER)
            .exists()
        ):
            fitment.activated_at = reply.received_at
            fitment.save()
            publish_fitment(fitment, "activated")


def _on_trial() -> QuerySet[Tagging]:
    return Tagging.objects.with_fitter().filter(first_fix_at=None, fitment__isnull=False)


def _note_first_fixes(readings: Sequence[Reading]) -> None:
    on_trial = _on_trial()
    waiting = set(on_trial.values_list("device__imei", flat=True))
    for reading in readings if waiting else ():
        if reading.imei in waiting and reading.record.fix and reading.has_fix:
            is_its_own_word = not (reading.is_stored_frame or reading.is_from_foreign_number)
            fitted = on_trial.filter(
                device__imei=reading.imei, fitment__fitted_at__lte=reading.received_at
            )
            if is_its_own_word and fitted.update(first_fix_at=reading.received_at):
                waiting.discard(reading.imei)
