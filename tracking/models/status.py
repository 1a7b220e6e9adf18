from django.db import models
from django.utils.translation import gettext_lazy as _

from registry.models import Device
from tracking.models.ingest import Transport


class DeviceStatus(models.Model):
    """The last thing that a device said about each part of itself."""

    device = models.OneToOneField(
        Device, models.CASCADE, primary_key=True, related_name="status", db_constraint=False
    )
    last_contact_at = models.DateTimeField()
    transport = models.CharField(max_length=4, choices=Transport)
    peer = models.CharField("from", max_length=64)
    last_fix_at = models.DateTimeField(null=True)
    main_power = models.BooleanField(null=True)
    main_volts = models.FloatField(null=True)
    battery_volts = models.FloatField(null=True)
    battery_percent = models.SmallIntegerField(null=True)
    signal = models.SmallIntegerField(null=True)
    firmware = models.CharField(max_length=32, blank=True)
    wire_cut_at = models.DateTimeField(null=True)
    bad_checksum_at = models.DateTimeField(null=True)
    # What is added to the device's times to correct them.
    clock_shift_s = models.IntegerField(default=0)

    class Meta:
        verbose_name_plural = "device statuses"

    def __str__(self) -> str:
        return f"Status of {self.device}"


class DeviceFlag(models.Model):
    """Something about a device that a person should look into. It never costs a frame."""

    class Kind(models.TextChoices):
        CLOCK = "clock", _("Clock is out")
        TWO_PLACES = "two_places", _("Talks from two places at once")
        IMPOSSIBLE_TRAVEL = "impossible_travel", _("Impossible travel")
        FOREIGN_SENDER = "foreign_sender", _("SMS from a number that is not its SIM")

    device = models.ForeignKey(Device, models.CASCADE, related_name="flags")
    kind = models.CharField(max_length=20, choices=Kind)
    detail = models.CharField(max_length=200)
    first_at = models.DateTimeField()
    last_at = models.DateTimeField()
    count = models.PositiveIntegerField(default=1)
    cleared_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["device", "kind"], condition=models.Q(cleared_at=None), name="one_open_flag"
            )
        ]

    def __str__(self) -> str:
        return f"{self.device}: {self.get_kind_display()}"
