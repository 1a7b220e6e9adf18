from django.conf import settings
from django.db import models
from django.db.models.functions import Coalesce
from django.utils import timezone

from registry.models import Device, User, Vehicle
from tracking.models import Geofence


class AlertQuerySet(models.QuerySet["Alert"]):
    def visible_to(self, user: User) -> "AlertQuerySet":
        alerts = self.filter(vehicle__in=Vehicle.objects.tracked_by(user))
        if user.is_official:
            return alerts
        return alerts.exclude(first_at__lt=Coalesce("vehicle__owned_since", "first_at"))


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
        OVERSPEED = "overspeed", "Over speed"
        TILT = "tilt", "Tilt"
        IMPACT = "impact", "Impact"
        POWER_CUT = "power_cut", "Main power removal"
        WIRE_CUT = "wire_cut", "Panic button wire cut"
        POWER_RESTORED = "power_restored", "Main power restored"
        BATTERY_LOW = "battery_low", "Battery low"
        BATTERY_OK = "battery_ok", "Battery charged again"
        IGNITION_ON = "ignition_on", "Ignition on"
        IGNITION_OFF = "ignition_off", "Ignition off"
        BOX_OPENED = "box_opened", "Box opened"
        PARAMETER_CHANGED = "parameter_changed", "Setting changed"
        HARSH_BRAKING = "harsh_braking", "Harsh braking"
        HARSH_ACCELERATION = "harsh_acceleration", "Harsh acceleration"
        RASH_TURNING = "rash_turning", "Rash turning"
        GEOFENCE_ENTRY = "geofence_entry", "Geofence entry"
        GEOFENCE_EXIT = "geofence_exit", "Geofence exit"
        GEOFENCE_OVERSPEED = "geofence_overspeed", "Over speed in a zone"
        RESTRICTED_AREA = "restricted_area", "In a restricted area"
        ROUTE_DEVIATION = "route_deviation", "Off its route"
        OUTSIDE_HOURS = "outside_hours", "Running outside permitted hours"
        NO_DATA = "no_data", "No data"
        CUSTOM = "custom", "Defined by a rule"

    vehicle = models.ForeignKey(Vehicle, models.PROTECT, related_name="alerts", db_index=False)
    kind = models.CharField(max_length=30, choices=Kind)
    # The rule's name for a custom alert, and the geofence's for one about a geofence.
    name = models.CharField(max_length=100, blank=True)
    # The alert that made a rule raise this one.
    cause = models.ForeignKey("self", models.CASCADE, null=True, blank=True, related_name="+")
    device = models.ForeignKey(
        Device, models.PROTECT, null=True, blank=True, related_name="+", db_index=False
    )
    geofence = models.ForeignKey(Geofence, models.SET_NULL, null=True, blank=True, related_name="+")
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
    lat = models.FloatField(null=True, blank=True)
    lon = models.FloatField(null=True, blank=True)
    # The highest while it lasted.
    speed_kmh = models.FloatField(null=True, blank=True)
    speed_limit_kmh = models.PositiveSmallIntegerField(null=True, blank=True)

    objects = AlertQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["vehicle", "last_at"], name="alerts_of_vehicle"),
            models.Index(
                fields=["last_at"], condition=models.Q(acknowledged_at=None), name="alerts_waiting"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} on {self.vehicle}"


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
