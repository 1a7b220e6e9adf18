from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.models import Device
from tracking.models.firmware import FirmwareRelease
from tracking.models.ingest import Transport

UNDER_WAY = Q(state__in=["queued", "sent"])
SUBJECT_PREFIX = "command:"


class Command(models.Model):
    """Something a device is told, repeated until it confirms."""

    class Kind(models.TextChoices):
        STOP_EMERGENCY = "stop_emergency", _("Stop emergency")
        SET = "set", _("Change settings")
        GET = "get", _("Read settings")
        CLEAR = "clear", _("Reset settings")
        GEOFENCE = "geofence", _("Upload geofences")
        FIRMWARE = "firmware", _("Update firmware")

    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting its turn")
        QUEUED = "queued", _("Queued")
        SENT = "sent", _("Sent")
        CONFIRMED = "confirmed", _("Confirmed")
        EXPIRED = "expired", _("Expired")
        FAILED = "failed", _("Failed")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    UNFINISHED = (State.WAITING, State.QUEUED, State.SENT)

    device = models.ForeignKey(Device, models.PROTECT, related_name="commands")
    # A stop has none: it belongs to its case. Checking these two keys would slow a large dispatch.
    dispatch = models.ForeignKey(
        "Dispatch",
        models.PROTECT,
        related_name="commands",
        null=True,
        blank=True,
        db_index=False,
        db_constraint=False,
    )
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        related_name="+",
        null=True,
        blank=True,
        db_index=False,
        db_constraint=False,
    )
    kind = models.CharField(max_length=20, choices=Kind)
    # In the wording of the device's model, filled in when its turn comes.
    text = models.CharField(max_length=2600, blank=True)
    read_back = models.CharField(_("asks for the version with"), max_length=200, blank=True)
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED)
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField(null=True, blank=True)
    # When it may next go over the device's own link, and when by SMS.
    due_at = models.DateTimeField(default=timezone.now, null=True, blank=True)
    sms_due_at = models.DateTimeField(null=True, blank=True)
    link_attempts = models.PositiveIntegerField(default=0)
    sms_attempts = models.PositiveIntegerField(default=0)
    # Set before the first byte leaves, since a quick device answers before `sent_at` is.
    tried_at = models.DateTimeField(_("first tried at"), null=True, blank=True)
    sent_at = models.DateTimeField(_("first sent at"), null=True, blank=True)
    sent_by = models.CharField(_("last sent by"), max_length=4, choices=Transport, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)
    reported = models.JSONField(_("values that the device reported"), default=dict, blank=True)
    outcome = models.CharField(max_length=300, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["device"],
                condition=UNDER_WAY & Q(dispatch__isnull=False),
                name="one_command_at_a_time",
            )
        ]
        indexes = [
            models.Index(fields=["dispatch", "state"], name="commands_by_dispatch"),
            models.Index(
                fields=["device"], condition=UNDER_WAY & Q(kind="stop_emergency"), name="stops"
            ),
            models.Index(fields=["due_at"], condition=Q(state="waiting"), name="commands_waiting"),
            models.Index(fields=["due_at"], condition=UNDER_WAY, name="commands_due"),
            models.Index(fields=["sms_due_at"], condition=UNDER_WAY, name="commands_due_by_sms"),
            models.Index(
                fields=["expires_at"],
                condition=Q(state__in=["waiting", "queued", "sent"]),
                name="commands_expiring",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} for {self.device}"

    @property
    def subject(self) -> str:
        """Marks this command's messages in the outbox."""
        return f"{SUBJECT_PREFIX}{self.pk}"

    @property
    def is_stop(self) -> bool:
        return self.kind == self.Kind.STOP_EMERGENCY

    @property
    def summary(self) -> str:
        return self.dispatch.summary if self.dispatch else self.get_kind_display()


class Dispatch(models.Model):
    """One person's instruction to one device or many. Each device gets a Command."""

    class Route(models.TextChoices):
        LINK = "link", _("The device's own connection only")
        ANY = "any", _("Its own connection, then SMS")
        SMS = "sms", _("SMS only")

    kind = models.CharField(max_length=20, choices=Command.Kind)
    parameters = models.JSONField(default=dict, blank=True)
    release = models.ForeignKey(
        FirmwareRelease, models.PROTECT, null=True, blank=True, related_name="rollouts"
    )
    summary = models.CharField(max_length=600)
    audience = models.CharField(max_length=600)
    device_count = models.PositiveIntegerField(default=0)
    route = models.CharField(max_length=4, choices=Route)
    waits_out_emergencies = models.BooleanField(default=False)
    for_test_devices_only = models.BooleanField(default=False)
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField(db_index=True)
    withdrawn_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )
    withdrawn_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        verbose_name_plural = "dispatches"

    def __str__(self) -> str:
        return self.summary


class LastPanic(models.Model):
    """Lets a command that could cut an emergency short wait until the device is calm."""

    device = models.OneToOneField(
        Device, models.CASCADE, primary_key=True, related_name="last_panic", db_constraint=False
    )
    heard_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Last panic of {self.device}"
