from decimal import ROUND_HALF_UP, Decimal

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.models.enlistment.applications import Enlistment

PAISA = Decimal("0.01")


class Priced(models.Model):
    amount = models.DecimalField(
        _("amount (₹)"), max_digits=10, decimal_places=2, validators=[MinValueValidator(0)]
    )
    gst_percent = models.DecimalField(
        _("GST %"),
        max_digits=4,
        decimal_places=2,
        default=Decimal(18),
        validators=[MinValueValidator(0), MaxValueValidator(50)],
    )

    class Meta:
        abstract = True

    @property
    def gst(self) -> Decimal:
        return (self.amount * self.gst_percent / 100).quantize(PAISA, ROUND_HALF_UP)

    @property
    def total(self) -> Decimal:
        return self.amount + self.gst


class Fee(Priced):
    name = models.CharField(max_length=150, unique=True)
    is_registration = models.BooleanField(
        _("registration fee"), default=False, help_text=_("An applicant chooses one of these.")
    )
    is_offered = models.BooleanField(_("in use"), default=True)

    class Meta:
        verbose_name = _("enlistment fee")
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.name}: ₹{self.total:,} with GST"


class Charge(Priced):
    """A copy of a fee as it stood that day, so editing the table changes no bill."""

    class Status(models.TextChoices):
        DUE = "due", _("Due")
        PAID = "paid", _("Paid")
        WAIVED = "waived", _("Waived")

    enlistment = models.ForeignKey(Enlistment, models.PROTECT, related_name="charges")
    name = models.CharField(max_length=150)
    is_registration = models.BooleanField(default=False)
    charged_on = models.DateField(default=timezone.localdate)
    status = models.CharField(max_length=6, choices=Status, default=Status.DUE)
    paid_on = models.DateField(null=True, blank=True)
    payment_reference = models.CharField(max_length=60, blank=True)

    class Meta:
        verbose_name = _("fee charged")
        verbose_name_plural = _("fees charged")
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.name}: ₹{self.total:,}"
