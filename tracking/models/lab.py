from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.models import Device, DeviceModel, Role, User
from tracking.models.commands import Command


class LabRunQuerySet(models.QuerySet["LabRun"]):
    def visible_to(self, user: User) -> "LabRunQuerySet":
        if user.is_active and user.role in (Role.ADMIN, Role.AGENCY):
            return self.all()
        if user.is_active and user.role == Role.MANUFACTURER and user.manufacturer_id:
            return self.filter(model__manufacturer_id=user.manufacturer_id)
        return self.none()

    def running(self) -> "LabRunQuerySet":
        return self.filter(ended_at=None)


class LabRun(models.Model):
    """One test device's attempt at the checklist. Once ended, it is a report that never changes."""

    model = models.ForeignKey(DeviceModel, models.PROTECT, related_name="lab_runs")
    device = models.ForeignKey(Device, models.SET_NULL, null=True, related_name="lab_runs")
    # Copied, since the report outlives the device and any change to its model.
    imei = models.CharField("IMEI", max_length=15)
    protocol = models.CharField(max_length=12, choices=DeviceModel.Protocol)
    firmware = models.CharField(max_length=32, blank=True)
    started_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    started_at = models.DateTimeField(default=timezone.now)
    ended_at = models.DateTimeField(null=True, blank=True)
    last_frame_at = models.DateTimeField(null=True, blank=True)
    frames = models.PositiveBigIntegerField(default=0)
    # What the limits on time and space left out, so that the report can own up to it.
    unchecked_frames = models.PositiveBigIntegerField(default=0)
    unlisted_departures = models.PositiveBigIntegerField(default=0)
    # How often each packet type and each event came, by name.
    packets = models.JSONField(default=dict)
    events = models.JSONField(default=dict)

    objects = LabRunQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["device"], condition=models.Q(ended_at=None), name="one_run_at_a_time"
            )
        ]

    def __str__(self) -> str:
        return f"Run {self.pk} of {self.imei}"


class LabDeparture(models.Model):
    run = models.ForeignKey(LabRun, models.CASCADE, related_name="departures")
    packet = models.CharField(max_length=20)
    field = models.CharField(max_length=60)
    problem = models.CharField(max_length=300)
    count = models.PositiveBigIntegerField(default=0)
    first_at = models.DateTimeField()
    sample = models.BinaryField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["run", "packet", "field", "problem"], name="one_row_per_departure"
            )
        ]

    def __str__(self) -> str:
        return f"{self.packet}, {self.field}: {self.problem}"


class LabTrial(models.Model):
    """The latest try of one of the checklist's commands."""

    class Kind(models.TextChoices):
        GET = "get", _("Read a setting (GET)")
        SET = "set", _("Change a setting (SET)")
        CLEAR = "clear", _("Clear a setting (CLR)")
        STOP = "stop", _("Stop an emergency")
        ACTIVATION = "activation", _("Activation (ACTV)")
        HEALTH_CHECK = "health_check", _("Health check (HCHK)")

    run = models.ForeignKey(LabRun, models.CASCADE, related_name="trials")
    kind = models.CharField(max_length=12, choices=Kind)
    command = models.ForeignKey(Command, models.SET_NULL, null=True, related_name="+")
    health_check = models.ForeignKey("HealthCheck", models.SET_NULL, null=True, related_name="+")
    sent_at = models.DateTimeField()
    # A later try that goes unanswered does not take this away.
    acknowledged_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "kind"], name="one_trial_per_kind")]

    def __str__(self) -> str:
        return self.get_kind_display()
