from django.db import models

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
