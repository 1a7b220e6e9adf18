from django.db import models


class Transport(models.TextChoices):
    """How a device and the centre reach each other."""

    TCP = "tcp", "socket"
    HTTP = "http", "HTTP"
    SMS = "sms", "SMS"


class JournalCheckpoint(models.Model):
    """How far one ingest process's journal has been stored. Committed with the data."""

    journal = models.UUIDField(primary_key=True)
    position = models.BigIntegerField(default=0)
    # Further on while live frames go ahead of a flood of stored ones.
    live_position = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return f"Journal {self.journal}"


class RejectedFrame(models.Model):
    received_at = models.DateTimeField()
    transport = models.CharField(max_length=4, choices=Transport)
    peer = models.CharField("from", max_length=64)
    imei = models.CharField("IMEI", max_length=15, blank=True)
    reason = models.CharField(max_length=200)
    raw = models.BinaryField()

    def __str__(self) -> str:
        return self.reason
