from auditlog.registry import auditlog
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from registry.fields import MobileField

# Shown to officials only.
CONTACT_FIELDS = ("phone", "mobile", "email")


class PointOfInterest(models.Model):
    class Kind(models.TextChoices):
        POLICE = "police", _("Police station")
        HOSPITAL = "hospital", _("Hospital")
        ENFORCEMENT = "enforcement", _("Enforcement unit")
        SCHOOL = "school", _("School")
        BANK = "bank", _("Bank")
        ATM = "atm", _("ATM")
        FUEL = "fuel", _("Fuel")
        BUS_STAND = "bus_stand", _("Bus stand")
        OTHER = "other", _("Other")

    name = models.CharField(_("name"), max_length=100)
    kind = models.CharField(_("kind"), max_length=12, choices=Kind)
    lat = models.FloatField(
        _("latitude"), validators=[MinValueValidator(-90), MaxValueValidator(90)]
    )
    lon = models.FloatField(
        _("longitude"), validators=[MinValueValidator(-180), MaxValueValidator(180)]
    )
    phone = models.CharField(
        _("phone"),
        max_length=20,
        blank=True,
        help_text=_("What an operator dials, with its area code."),
    )
    mobile = MobileField(_("mobile"), blank=True, help_text=_("Alerts by SMS go here."))
    email = models.EmailField(_("e-mail"), blank=True)

    class Meta:
        verbose_name = _("point of interest")
        verbose_name_plural = _("points of interest")
        ordering = ["name", "id"]
        constraints = [
            # Its index also finds those in a viewport.
            models.UniqueConstraint(
                fields=["lat", "lon", "kind", "name"],
                name="one_point_of_interest_on_a_spot",
                violation_error_message=_("This point of interest is on the map already."),
            )
        ]

    def __str__(self) -> str:
        return self.name


auditlog.register(PointOfInterest)
