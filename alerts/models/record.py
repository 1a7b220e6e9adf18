"""A case's own record. Triggers in the database refuse to change or delete any of it."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from alerts.models.emergencies import Emergency
from registry.models import Device


class Step(models.Model):
    """One line of a case's timeline."""

    class Kind(models.TextChoices):
        OPENED = "opened"
        PRESSED_AGAIN = "pressed_again"
        STORED_SIGNAL = "stored_signal"
        CRITICAL_ALERT = "critical_alert"
        DEVICE_OFF = "device_off"
        CLAIMED = "claimed"
        RELEASED = "released"
        REASSIGNED = "reassigned"
        CLAIM_IDLE = "claim_idle"
        ESCALATED = "escalated"
        CALL_ANSWERED = "call_answered"
        CALL_UNANSWERED = "call_unanswered"
        NOTE = "note"
        FORWARDING = "forwarding"
        FORWARD_FAILED = "forward_failed"
        FORWARDED = "forwarded"
        HANDED_OVER = "handed_over"
        RECALLED = "recalled"
        ERSS_REPORT = "erss_report"
        STOP_INITIATED = "stop_initiated"
        STOP_SENT = "stop_sent"
        STOP_WITHDRAWN = "stop_withdrawn"
        CLOSED = "closed"
        DOSSIER_ISSUED = "dossier_issued"

    emergency = models.ForeignKey(Emergency, models.PROTECT, related_name="timeline")
    at = models.DateTimeField(default=timezone.now)
    kind = models.CharField(max_length=20, choices=Kind)
    text = models.CharField(max_length=1000)
    actor = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )
    # As it was then, since a name can be edited.
    actor_name = models.CharField(max_length=310, blank=True)
    # ERSS's id for its callback, so that a repeat is not acted on twice.
    callback_id = models.CharField(max_length=64, blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.text


class CaseFrame(models.Model):
    """The case's copy of one report. Together they are its track."""

    emergency = models.ForeignKey(Emergency, models.PROTECT, related_name="frames")
    # Null for a position that another centre reported.
    device = models.ForeignKey(Device, models.PROTECT, null=True, related_name="+", db_index=False)
    received_at = models.DateTimeField()
    # Its place in its frame. Null, like the raw bytes, for the track from before the panic.
    index = models.PositiveSmallIntegerField(null=True)
    raw = models.BinaryField(null=True)
    time = models.DateTimeField()
    is_signal = models.BooleanField()
    lat = models.FloatField(null=True)
    lon = models.FloatField(null=True)
    speed_kmh = models.FloatField(null=True)

    class Meta:
        constraints = [
            # What makes a replay harmless.
            models.UniqueConstraint(
                fields=["device", "received_at", "index"], name="each_report_counts_once"
            )
        ]

    def __str__(self) -> str:
        return f"Report of {timezone.localtime(self.time):%d %b %Y, %H:%M:%S}"


class ErssCallback(models.Model):
    """What ERSS posted about a case, byte for byte, repeats included."""

    emergency = models.ForeignKey(Emergency, models.PROTECT, related_name="callbacks")
    received_at = models.DateTimeField(default=timezone.now)
    action = models.CharField(max_length=20)
    body = models.BinaryField()

    def __str__(self) -> str:
        return f"ERSS's {self.action} of {self.received_at}"
