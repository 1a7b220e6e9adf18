from django.db import models
from django.utils.translation import gettext_lazy as _

from registry.fields import MobileField


class Zone(models.Model):
    """A group of offices, for which a dealer is approved at once."""

    name = models.CharField(max_length=60, unique=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Office(models.Model):
    """A transport office. Its vehicles are one unit of a user's jurisdiction."""

    code = models.CharField(max_length=6, unique=True, help_text=_("As on number plates: ML05."))
    name = models.CharField(max_length=100)
    district = models.CharField(max_length=100, blank=True)
    zone = models.ForeignKey(Zone, models.PROTECT, related_name="offices", null=True, blank=True)

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return f"{self.code} {self.name}"


class Party(models.Model):
    """A firm or person that the centre may need to reach."""

    name = models.CharField(max_length=150)
    mobile = MobileField(blank=True)
    email = models.EmailField(blank=True)
    address = models.CharField(max_length=300, blank=True)

    class Meta:
        abstract = True
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Manufacturer(Party):
    code = models.CharField(max_length=12, unique=True, help_text=_("The vendor id in its frames."))
    blacklisted_on = models.DateField(null=True, blank=True, editable=False)


class Dealer(Party):
    class Kind(models.TextChoices):
        DEALER = "dealer", _("Dealer")
        VEHICLE_MANUFACTURER = (
            "vehicle_manufacturer",
            _("Vehicle manufacturer (fits at its factory)"),
        )

    class Standing(models.TextChoices):
        PROPOSED = "proposed", _("Awaiting inspection")
        INSPECTED = "inspected", _("Inspected, awaiting approval")
        APPROVED = "approved", _("Approved")
        TERMINATED = "terminated", _("Terminated")

    kind = models.CharField(max_length=20, choices=Kind, default=Kind.DEALER)
    standing = models.CharField(
        max_length=10, choices=Standing, default=Standing.PROPOSED, editable=False
    )
    inspected_on = models.DateField(null=True, blank=True, editable=False)
    manufacturers = models.ManyToManyField(Manufacturer, related_name="dealers", blank=True)
    offices = models.ManyToManyField(
        Office, related_name="dealers", blank=True, help_text=_("Where the dealer may fit devices.")
    )
