from django.db import models
from django.utils import timezone

from registry.models.accounts import User
from registry.models.vehicles import Vehicle


class VehicleChange(models.Model):
    """Something done to a tagged vehicle, with its reason."""

    class Kind(models.TextChoices):
        UNTAGGED = "untagged", "Device removed"
        ORIGINAL_BACK = "original_back", "Original device put back"
        SIM_CHANGED = "sim_changed", "SIM changed"
        TRANSFERRED = "transferred", "Ownership transferred"

    audited = False

    vehicle = models.ForeignKey(Vehicle, models.PROTECT, related_name="changes")
    kind = models.CharField(max_length=14, choices=Kind)
    detail = models.CharField(max_length=500)
    actor = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.vehicle}"
