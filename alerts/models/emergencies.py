import uuid
from datetime import datetime, timedelta

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from alerts.models.alerts import Alert
from ersslink.models import Message
from registry.models import Device, User, Vehicle
from registry.models.tagging import Tagging
from tracking.models import Command

FIRST_CALL_LIMIT = timedelta(minutes=5)
CLOSURE_LIMIT = timedelta(minutes=20)


class StopReason(models.TextChoices):
    ACCIDENTAL_PRESS = "accidental_press", _("Accidental press")
    FITMENT_ISSUE = "fitment_issue", _("Device fitment issue")
    DEVICE_FAULT = "device_fault", _("Device fault")
    HELP_ARRIVED = "help_arrived", _("Help arrived")
    TEST = "test", _("Test")


class EmergencyQuerySet(models.QuerySet["Emergency"]):
    def visible_to(self, user: User) -> "EmergencyQuerySet":
        """Officials only: the owner or the crew may be who the passenger fears."""
        vehicles = Vehicle.with_visitors.visible_to(user)
        return self.filter(vehicle__in=vehicles, test_of=None) if user.is_official else self.none()

    def unclosed(self) -> "EmergencyQuerySet":
        return self.filter(closed_at=None)

    def stuck(self) -> "EmergencyQuerySet":
        return self.filter(stuck_until__isnull=False)


class Emergency(models.Model):
    """A panic case. Change it only through the actions in `alerts.emergencies`."""

    class State(models.TextChoices):
        OPEN = "open", _("Open")
        FORWARDING = "forwarding", _("Forwarding")
        FORWARDED = "forwarded", _("Forwarded")
        STOP_INITIATED = "stop_initiated", _("Stop initiated")
        STOP_SENT = "stop_sent", _("Stop sent")
        CLOSED = "closed", _("Closed")

    class Button(models.TextChoices):
        """What the device last said of its emergency state."""

        ON = "on"
        FLAG_DOWN = "flag_down"
        OFF = "off"

    class Escalation(models.TextChoices):
        NO_CONSOLE = "no_console", _("No console is connected")
        NO_CALL = "no_call", _("No call within 5 minutes")
        NOT_CLOSED = "not_closed", _("Not closed within 20 minutes")

    reference = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    vehicle = models.ForeignKey(Vehicle, models.PROTECT, related_name="emergencies")
    # Null for a case that another centre handed over, unless a device of ours has signalled since.
    device = models.ForeignKey(Device, models.PROTECT, null=True, blank=True, related_name="+")
    state = models.CharField(max_length=14, choices=State, default=State.OPEN)
    delayed = models.BooleanField(default=False, help_text="Opened by a stored signal.")
    # Set for a fitter's test press, which the control room sees only if it turns out real.
    test_of = models.ForeignKey(Tagging, models.PROTECT, null=True, blank=True, related_name="+")
    opened_at = models.DateTimeField()
    closed_at = models.DateTimeField(null=True, blank=True)

    # Each `_time` is by the device's clock, and is null where that cannot be trusted.
    # Each `_at` is by ours.
    button = models.CharField(max_length=10, choices=Button, default=Button.ON)
    first_signal_time = models.DateTimeField(null=True, blank=True)
    last_signal_time = models.DateTimeField(null=True, blank=True)
    last_signal_at = models.DateTimeField()
    off_time = models.DateTimeField(null=True, blank=True)
    off_at = models.DateTimeField(null=True, blank=True)

    lat = models.FloatField(null=True, blank=True)
    lon = models.FloatField(null=True, blank=True)
    speed_kmh = models.FloatField(null=True, blank=True)
    place = models.CharField(max_length=250, blank=True)
    fixed_at = models.DateTimeField(null=True, blank=True)
    # When the position above last changed here, whatever the device's clock said.
    located_at = models.DateTimeField(null=True, blank=True)
    has_fix = models.BooleanField(default=False, help_text="If not, this is the last known place.")

    critical_kinds = ArrayField(models.CharField(max_length=30), default=list, blank=True)
    recent_false_alarms = models.PositiveIntegerField(default=0)

    alarming = models.BooleanField(default=True)
    claimed_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )
    last_action_at = models.DateTimeField(null=True, blank=True)
    # The first call, or the forward or stop that made one needless.
    responded_at = models.DateTimeField(null=True, blank=True)
    escalations = ArrayField(models.CharField(max_length=12), default=list, blank=True)

    erss_alert = models.OneToOneField(
        Message, models.PROTECT, null=True, blank=True, related_name="+"
    )
    forwarded_at = models.DateTimeField(null=True, blank=True)
    handed_over_at = models.DateTimeField(null=True, blank=True)
    erss_told_at = models.DateTimeField(null=True, blank=True)

    stop_command = models.OneToOneField(
        Command, models.PROTECT, null=True, blank=True, related_name="+"
    )
    stop_reason = models.CharField(max_length=20, choices=StopReason, blank=True)
    stopped_by_erss = models.BooleanField(default=False)
    # Set while a closed case's device is stuck; until then its signal raises no new alarm.
    stuck_until = models.DateTimeField(null=True, blank=True)

    objects = EmergencyQuerySet.as_manager()

    class Meta:
        verbose_name_plural = "emergencies"
        constraints = [
            models.UniqueConstraint(
                fields=["vehicle"], condition=models.Q(closed_at=None), name="one_open_case"
            ),
            models.CheckConstraint(
                condition=models.Q(state="closed", closed_at__isnull=False)
                | (~models.Q(state="closed") & models.Q(closed_at=None)),
                name="closed_cases_say_when",
            ),
        ]
        indexes = [
            models.Index(fields=["opened_at"], name="cases_by_opening"),
            models.Index(fields=["closed_at"], name="cases_by_closure"),
            models.Index(
                fields=["vehicle"],
                condition=models.Q(stuck_until__isnull=False),
                name="stuck_cases",
            ),
        ]

    def __str__(self) -> str:
        return f"Case {self.pk} ({self.vehicle})"

    @property
    def subject(self) -> str:
        """Marks this case's messages in the outbox."""
        return f"case:{self.pk}"

    @property
    def is_closed(self) -> bool:
        return self.state == self.State.CLOSED

    @property
    def is_stopping(self) -> bool:
        return self.state in (self.State.STOP_INITIATED, self.State.STOP_SENT)

    @property
    def first_call_due_at(self) -> datetime:
        return self.opened_at + FIRST_CALL_LIMIT

    @property
    def closure_due_at(self) -> datetime:
        return self.opened_at + CLOSURE_LIMIT

    @property
    def critical_labels(self) -> list[str]:
        return [str(Alert.Kind(kind).label) for kind in self.critical_kinds]

    @property
    def escalation_labels(self) -> list[str]:
        return [str(self.Escalation(cause).label) for cause in self.escalations]

    def mark_responded(self) -> None:
        self.responded_at = self.responded_at or timezone.now()
