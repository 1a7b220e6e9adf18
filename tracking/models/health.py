from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from ersslink.models import Message
from registry.models import Device


class HealthCheck(models.Model):
    """An SMS that asks a device to echo a code (AIS-140 3.1.4)."""

    class Kind(models.TextChoices):
        ACTIVATION = "activation", _("Activation")
        HEALTH_CHECK = "health_check", _("Health check")

    device = models.ForeignKey(Device, models.CASCADE, related_name="health_checks")
    kind = models.CharField(max_length=12, choices=Kind)
    code = models.CharField(max_length=16)
    sent_at = models.DateTimeField(default=timezone.now)
    answered_at = models.DateTimeField(null=True, blank=True)
    message = models.ForeignKey(Message, models.SET_NULL, null=True, blank=True, related_name="+")

    class Meta:
        indexes = [models.Index(fields=["kind", "sent_at"], name="health_checks_by_age")]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} of {self.device}"


class DeviceWatch(models.Model):
    """What the sweeps remember of a device that has been fitted."""

    device = models.OneToOneField(Device, models.CASCADE, primary_key=True, related_name="watch")
    check_due_at = models.DateTimeField(db_index=True)
    silence_told_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return f"Watch on {self.device}"


class IngestHeartbeat(models.Model):
    """One row: when any ingest process last had stored all that it received."""

    beat_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Ingest was up at {self.beat_at}"


class Outage(models.Model):
    """A time when devices could not be heard, which never counts towards their silence."""

    class Cause(models.TextChoices):
        INGEST = "ingest", "Ingest was down or behind"
        NETWORK = "network", "Much of the fleet fell silent together"

    cause = models.CharField(max_length=10, choices=Cause)
    started_at = models.DateTimeField()
    ended_at = models.DateTimeField("lasted until", db_index=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["cause", "started_at"], name="one_outage_per_start")
        ]

    def __str__(self) -> str:
        return self.get_cause_display()
