from django.db import models
from django.utils import timezone

from registry.models import Device, Vehicle


class Position(models.Model):
    """One report, in a table partitioned by day. Read it through `tracking.history.reading`.

    It names the device alone: the fitment at that time says which vehicle it belongs to.
    """

    pk = models.CompositePrimaryKey("device_id", "time", "event", "fingerprint")
    device = models.ForeignKey(
        Device, models.PROTECT, related_name="+", db_constraint=False, db_index=False
    )
    # The device's time where that is believable, or else the time of arrival.
    time = models.DateTimeField()
    event = models.CharField(max_length=20, blank=True)
    # Tells two reports of one second apart, and is the same for a resend.
    fingerprint = models.BigIntegerField()
    received_at = models.DateTimeField()
    # What the device said, where that is not `time`.
    stated_time = models.DateTimeField(null=True)
    time_suspect = models.BooleanField()
    fix = models.BooleanField(null=True)
    lat = models.FloatField(null=True)
    lon = models.FloatField(null=True)
    speed_kmh = models.FloatField(null=True)
    heading = models.FloatField(null=True)
    altitude_m = models.FloatField(null=True)
    satellites = models.SmallIntegerField(null=True)
    ignition = models.BooleanField(null=True)
    main_power = models.BooleanField(null=True)
    emergency = models.BooleanField(null=True)
    stored = models.BooleanField()
    checksum_ok = models.BooleanField(null=True)

    def __str__(self) -> str:
        return f"Device {self.device_id} at {self.time}"


class LatestPosition(models.Model):
    """A vehicle's marker: its newest position with a fix and a believable time."""

    vehicle = models.OneToOneField(
        Vehicle, models.CASCADE, primary_key=True, related_name="position", db_constraint=False
    )
    time = models.DateTimeField()
    received_at = models.DateTimeField()
    lat = models.FloatField()
    lon = models.FloatField()
    speed_kmh = models.FloatField(null=True)
    heading = models.FloatField(null=True)

    def __str__(self) -> str:
        return f"{self.lat:.5f}, {self.lon:.5f}"


class PositionBatch(models.Model):
    """The new positions of one transaction of ingest. See `tracking.history.batches`."""

    stored_at = models.DateTimeField(default=timezone.now)
    version = models.PositiveSmallIntegerField()
    packed = models.BinaryField()

    def __str__(self) -> str:
        return f"Batch {self.pk}"


class BatchCursor(models.Model):
    """The last batch that a job has dealt with."""

    job = models.CharField(max_length=30, primary_key=True)
    batch_id = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return self.job
