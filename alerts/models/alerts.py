from django.conf import settings
from django.db import models
from django.db.models import Q
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.models import Device, User, Vehicle
from tracking.models import Geofence

# The SOP's critical alerts other than a panic.
CRITICAL_KINDS = frozenset({"overspeed", "tilt", "impact", "power_cut", "wire_cut"})
CRITICAL = Q(kind__in=sorted(CRITICAL_KINDS), is_minor=False)
WAITING = Q(acknowledged_at=None)
IN_HAND = Q(acknowledged_at__isnull=False, closed_at=None)
UNCLOSED = Q(closed_at=None)
ONGOING = Q(ended_at=None)
LONGEST_NOTE = 1000


class AlertQuerySet(models.QuerySet["Alert"]):
    def visible_to(self, user: User) -> "AlertQuerySet":
        if user.is_official and user.statewide:
            return self.all()
        alerts = self.filter(vehicle__in=Vehicle.objects.tracked_by(user))
        if user.is_official:
            return alerts
        return alerts.exclude(first_at__lt=Coalesce("vehicle__owned_since", "first_at"))

    def critical(self) -> "AlertQuerySet":
        return self.filter(CRITICAL)

    def waiting(self) -> "AlertQuerySet":
        return self.filter(WAITING)


class Acknowledged(models.Model):
    acknowledged_at = models.DateTimeField(null=True, blank=True)
    acknowledged_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )

    class Meta:
        abstract = True


class Alert(Acknowledged):
    """A condition other than a panic. While it continues it is one alert, with a count."""

    class Kind(models.TextChoices):
        OVERSPEED = "overspeed", _("Over speed")
        TILT = "tilt", _("Tilt")
        IMPACT = "impact", _("Impact")
        POWER_CUT = "power_cut", _("Main power removal")
        WIRE_CUT = "wire_cut", _("Panic button wire cut")
        POWER_RESTORED = "power_restored", _("Main power restored")
        BATTERY_LOW = "battery_low", _("Battery low")
        BATTERY_OK = "battery_ok", _("Battery charged again")
        IGNITION_ON = "ignition_on", _("Ignition on")
        IGNITION_OFF = "ignition_off", _("Ignition off")
        BOX_OPENED = "box_opened", _("Box opened")
        PARAMETER_CHANGED = "parameter_changed", _("Setting changed")
        HARSH_BRAKING = "harsh_braking", _("Harsh braking")
        HARSH_ACCELERATION = "harsh_acceleration", _("Harsh acceleration")
        RASH_TURNING = "rash_turning", _("Rash turning")
        GEOFENCE_ENTRY = "geofence_entry", _("Geofence entry")
        GEOFENCE_EXIT = "geofence_exit", _("Geofence exit")
        GEOFENCE_OVERSPEED = "geofence_overspeed", _("Over speed in a zone")
        RESTRICTED_AREA = "restricted_area", _("In a restricted area")
        ROUTE_DEVIATION = "route_deviation", _("Off its route")
        OUTSIDE_HOURS = "outside_hours", _("Running outside permitted hours")
        NO_DATA = "no_data", _("No data")
        CUSTOM = "custom", _("Defined by a rule")

    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting")
        ACKNOWLEDGED = "acknowledged", _("Acknowledged")
        CLOSED = "closed", _("Closed")
        # Such as the ignition: it waits for nobody, and is stored as closed by nobody.
        RECORDED = "recorded", _("For the record")

    vehicle = models.ForeignKey(Vehicle, models.PROTECT, related_name="alerts", db_index=False)
    kind = models.CharField(max_length=30, choices=Kind)
    # The rule's name for a custom alert, and the geofence's for one about a geofence.
    name = models.CharField(max_length=100, blank=True)
    # The alert that made a rule raise this one.
    cause = models.ForeignKey(
        "self", models.CASCADE, null=True, blank=True, related_name="+", db_index=False
    )
    device = models.ForeignKey(
        Device, models.PROTECT, null=True, blank=True, related_name="+", db_index=False
    )
    geofence = models.ForeignKey(
        Geofence, models.SET_NULL, null=True, blank=True, related_name="+", db_index=False
    )
    raised_at = models.DateTimeField(default=timezone.now)
    first_at = models.DateTimeField()
    last_at = models.DateTimeField()
    # When the condition was over. Closing is a person's act.
    ended_at = models.DateTimeField(null=True, blank=True)
    closed_at = models.DateTimeField(null=True, blank=True)
    closed_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )
    count = models.PositiveIntegerField(default=1)
    late = models.BooleanField(default=False, help_text="Known only from stored frames.")
    # An over speed that only the server saw, and by little. It is not critical.
    is_minor = models.BooleanField(default=False, db_default=False)
    lat = models.FloatField(null=True, blank=True)
    lon = models.FloatField(null=True, blank=True)
    # The highest while it lasted.
    speed_kmh = models.FloatField(null=True, blank=True)
    speed_limit_kmh = models.PositiveSmallIntegerField(null=True, blank=True)

    objects = AlertQuerySet.as_manager()

    class Meta:
        # None holds `last_at` or `count`, so an alert that goes on rewrites no index.
        indexes = [
            models.Index(fields=["first_at", "id"], name="alerts_by_time"),
            models.Index(fields=["vehicle", "first_at"], name="alerts_of_vehicle"),
            models.Index(fields=["kind", "first_at"], name="alerts_of_kind"),
            models.Index(fields=["first_at"], condition=WAITING, name="alerts_waiting"),
            models.Index(fields=["first_at"], condition=IN_HAND, name="alerts_in_hand"),
            models.Index(fields=["first_at"], condition=UNCLOSED, name="alerts_unclosed"),
            models.Index(fields=["first_at"], condition=Q(late=True), name="alerts_late"),
            models.Index(fields=["id"], condition=WAITING & CRITICAL, name="alerts_critical"),
            models.Index(fields=["vehicle"], condition=ONGOING, name="alerts_ongoing"),
            models.Index(fields=["cause"], condition=Q(cause__isnull=False), name="alerts_caused"),
            models.Index(
                fields=["geofence"], condition=Q(geofence__isnull=False), name="alerts_of_geofence"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.title} on {self.vehicle}"

    def get_absolute_url(self) -> str:
        return reverse("alert", args=[self.pk])

    @property
    def title(self) -> str:
        return self.name if self.kind == self.Kind.CUSTOM else self.get_kind_display()

    @property
    def is_critical(self) -> bool:
        return self.kind in CRITICAL_KINDS and not self.is_minor

    @property
    def state(self) -> "Alert.State":
        if self.closed_at:
            return self.State.CLOSED if self.closed_by_id else self.State.RECORDED
        return self.State.ACKNOWLEDGED if self.acknowledged_at else self.State.WAITING


class AlertNote(models.Model):
    """For staff alone."""

    alert = models.ForeignKey(Alert, models.CASCADE, related_name="notes")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    written_at = models.DateTimeField(default=timezone.now)
    text = models.CharField(max_length=LONGEST_NOTE)

    class Meta:
        ordering = ["written_at", "id"]

    def __str__(self) -> str:
        return self.text


class StrayPanic(Acknowledged):
    """A panic from a device that is in no vehicle we know of. Supervisors see it."""

    imei = models.CharField("IMEI", max_length=15, blank=True)
    peer = models.CharField("from", max_length=64)
    claimed_plate = models.CharField(max_length=32, blank=True)
    first_at = models.DateTimeField()
    last_at = models.DateTimeField()
    count = models.PositiveIntegerField(default=1)
    lat = models.FloatField(null=True, blank=True)
    lon = models.FloatField(null=True, blank=True)
    raw = models.BinaryField()

    class Meta:
        verbose_name = "panic from an unknown device"
        verbose_name_plural = "panics from unknown devices"
        indexes = [models.Index(fields=["imei", "last_at"], name="strays_of_imei")]

    def __str__(self) -> str:
        return f"Panic from {self.imei or self.peer}"
