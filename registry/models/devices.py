from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.fields import IccidField, ImeiField, SimNumberField
from registry.models.accounts import User
from registry.models.organisations import Dealer, Manufacturer
from registry.scoping import device_scope


class DeviceModel(models.Model):
    class Protocol(models.TextChoices):
        COMMA = "comma", _("Comma-separated, over TCP")
        FIXED_WIDTH = "fixed_width", _("Fixed-width (vltdata)")

    manufacturer = models.ForeignKey(Manufacturer, models.PROTECT, related_name="device_models")
    name = models.CharField(max_length=100)
    protocol = models.CharField(max_length=12, choices=Protocol, default=Protocol.COMMA)
    type_approval_number = models.CharField(max_length=50, blank=True)

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(fields=["manufacturer", "name"], name="one_model_per_name")
        ]

    def __str__(self) -> str:
        return self.name


class DeviceQuerySet(models.QuerySet["Device"]):
    def visible_to(self, user: User) -> "DeviceQuerySet":
        return self.filter(device_scope(user))


class Device(models.Model):
    imei = ImeiField("IMEI", unique=True)
    model = models.ForeignKey(DeviceModel, models.PROTECT, related_name="devices")
    serial = models.CharField(_("serial number"), max_length=40, blank=True)
    uin = models.CharField(_("VAHAN unique number"), max_length=40, blank=True)
    warranty_until = models.DateField(null=True, blank=True)
    upload = models.ForeignKey(
        "StockUpload", models.PROTECT, related_name="devices", null=True, editable=False
    )
    dealer = models.ForeignKey(
        Dealer, models.PROTECT, null=True, blank=True, help_text=_("Who holds it in stock.")
    )
    in_lab_since = models.DateTimeField(
        null=True, blank=True, editable=False, help_text=_("Set while it is a test device.")
    )
    # Ingest finds changed devices by this.
    updated_at = models.DateTimeField(auto_now=True, db_index=True)

    objects = DeviceQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["uin"],
                condition=~models.Q(uin=""),
                name="one_device_per_uin",
                violation_error_message=_("Another device has this VAHAN unique number."),
            )
        ]

    def __str__(self) -> str:
        return self.imei

    @property
    def sim_numbers(self) -> list[str]:
        esim: Esim | None = getattr(self, "esim", None)
        return [number for number in (esim.sim1, esim.sim2) if number] if esim else []


class Esim(models.Model):
    """The embedded SIM, with a profile on each of two networks."""

    class Activation(models.TextChoices):
        UNKNOWN = "unknown", _("Unknown")
        INACTIVE = "inactive", _("Not yet active")
        ACTIVE = "active", _("Active")
        SUSPENDED = "suspended", _("Suspended")
        TERMINATED = "terminated", _("Terminated")

    class Kyc(models.TextChoices):
        UNKNOWN = "unknown", _("Unknown")
        PENDING = "pending", _("Pending")
        VERIFIED = "verified", _("Verified")
        REJECTED = "rejected", _("Rejected")

    iccid = IccidField("ICCID", unique=True)
    device = models.OneToOneField(Device, models.PROTECT, null=True, blank=True)
    imsi = models.CharField("IMSI", max_length=15, blank=True)
    sim1 = SimNumberField(_("first number"), db_index=True)
    operator1 = models.CharField(_("first operator"), max_length=40, blank=True)
    sim2 = SimNumberField(_("second number"), blank=True, db_index=True)
    operator2 = models.CharField(_("second operator"), max_length=40, blank=True)
    valid_until = models.DateField(null=True, blank=True, db_index=True)
    reminded_on = models.DateField(null=True, editable=False)
    # As the M2M provider last said.
    activation = models.CharField(
        max_length=10, choices=Activation, default=Activation.UNKNOWN, editable=False
    )
    kyc = models.CharField("KYC", max_length=10, choices=Kyc, default=Kyc.UNKNOWN, editable=False)
    status_checked_at = models.DateTimeField(null=True, editable=False)
    status_due_at = models.DateTimeField(default=timezone.now, editable=False, db_index=True)

    class Meta:
        verbose_name = "eSIM"

    def __str__(self) -> str:
        return self.iccid
