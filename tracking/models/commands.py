from django.conf import settings
from django.db import models
from django.utils import timezone

from registry.models import Device
from tracking.models.ingest import Transport


class Command(models.Model):
    """Something a device is told, repeated until it confirms."""

    class Kind(models.TextChoices):
        STOP_EMERGENCY = "stop_emergency", "Stop emergency"

    class State(models.TextChoices):
        QUEUED = "queued"
        SENT = "sent"
        CONFIRMED = "confirmed"
        WITHDRAWN = "withdrawn"

    UNFINISHED = (State.QUEUED, State.SENT)

    device = models.ForeignKey(Device, models.PROTECT, related_name="commands")
    kind = models.CharField(max_length=20, choices=Kind)
    text = models.CharField(max_length=2600)
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED)
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )
    created_at = models.DateTimeField(default=timezone.now)
    # When it may next go over the device's own link, and when by SMS.
    due_at = models.DateTimeField(default=timezone.now)
    sms_due_at = models.DateTimeField(null=True, blank=True)
    link_attempts = models.PositiveIntegerField(default=0)
    sms_attempts = models.PositiveIntegerField(default=0)
    sent_at = models.DateTimeField("first sent at", null=True, blank=True)
    sent_by = models.CharField("last sent by", max_length=4, choices=Transport, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        indexes = [
            models.Index(
                fields=["kind", "due_at"],
                condition=models.Q(state__in=["queued", "sent"]),
                name="commands_unfinished",
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} for {self.device}"

    @property
    def subject(self) -> str:
        """Marks this command's messages in the outbox."""
        return f"command:{self.pk}"
