from django.db import models

from registry.models import Device
from tracking.models.ingest import Transport


class FrameWatch(models.Model):
    """Someone has the device's page open, so ingest keeps its frames until this runs out."""

    device = models.OneToOneField(Device, models.CASCADE, primary_key=True, related_name="+")
    until = models.DateTimeField()

    def __str__(self) -> str:
        return f"Watch on {self.device}"


class TappedFrame(models.Model):
    # Unconstrained, so that a device deleted a moment ago cannot fail ingest's batch.
    device = models.ForeignKey(Device, models.CASCADE, related_name="+", db_constraint=False)
    received_at = models.DateTimeField()
    transport = models.CharField(max_length=4, choices=Transport)
    peer = models.CharField("from", max_length=64)
    raw = models.BinaryField()
    size = models.PositiveIntegerField(help_text="In bytes, before a long frame was cut.")
    read_as = models.CharField(max_length=400, blank=True)
    refusal = models.CharField(max_length=400, blank=True)
    # Whose business the frame was when it came. These decide who may see it.
    office_id = models.BigIntegerField(null=True)
    is_test = models.BooleanField()

    def __str__(self) -> str:
        return self.read_as or self.refusal
