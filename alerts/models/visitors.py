from django.db import models
from django.utils import timezone

from alerts.models.emergencies import Emergency


class Referral(models.Model):
    """An emergency as another state's centre handed it over. Several may share one case."""

    case = models.ForeignKey(Emergency, models.PROTECT, related_name="referrals")
    # The id of the sender's API key, which belongs to the layer above.
    sender = models.BigIntegerField()
    reference = models.CharField(max_length=100)
    centre = models.CharField(max_length=100)
    centre_phone = models.CharField(max_length=10)
    received_at = models.DateTimeField(default=timezone.now)
    # Empty if the sender gave none that could be read.
    plate = models.CharField(max_length=11, blank=True)
    # Each is a role, a name and a number.
    contacts = models.JSONField(default=list)
    remarks = models.JSONField(default=list)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["sender", "reference"], name="each_referral_once")
        ]

    def __str__(self) -> str:
        return f"{self.centre}, reference {self.reference}"
