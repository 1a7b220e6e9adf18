"""Who looked at whose history."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from registry.models import Vehicle


class HistoryLook(models.Model):
    """It names the person as text too, so that it outlives the account."""

    at = models.DateTimeField(default=timezone.now)
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+"
    )
    username = models.CharField(max_length=150, db_index=True)
    role = models.CharField(max_length=12)
    # Empty for a device that was in no vehicle.
    vehicle = models.ForeignKey(Vehicle, models.PROTECT, null=True, blank=True, related_name="+")
    imei = models.CharField("asked for by IMEI", max_length=15, blank=True, db_index=True)
    start = models.DateTimeField("from")
    end = models.DateTimeField("to")
    how = models.CharField(max_length=60)

    class Meta:
        verbose_name = "look at history"
        verbose_name_plural = "looks at history"

    def __str__(self) -> str:
        return f"{self.username} looked at {self.vehicle or self.imei}"
