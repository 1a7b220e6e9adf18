from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.models.accounts import User
from registry.models.vehicles import Vehicle


class VehicleChange(models.Model):
    """Something done to a tagged vehicle, with its reason."""

    class Kind(models.TextChoices):
        UNTAGGED = "untagged", _("Device removed")
        ORIGINAL_BACK = "original_back", _("Original device put back")
        SIM_CHANGED = "sim_changed", _("SIM changed")
        TRANSFERRED = "transferred", _("Ownership transferred")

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
