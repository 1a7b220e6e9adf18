from django.db import models
from django.utils import timezone

from registry.fields import IccidField, ImeiField, SimNumberField
from registry.models.accounts import User
from registry.models.organisations import Dealer, Manufacturer
from registry.scoping import device_scope


class DeviceModel(models.Model):
    class Protocol(models.TextChoices):
        COMMA = "comma", "Comma-separated, over TCP"
        FIXED_WIDTH = "fixed_width", "Fixed-width (vltdata)"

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
    serial = models.CharField("serial number", max_length=40, blank=True)
    uin = models.CharField("VAHAN unique number", max_length=40, blank=True)
    warranty_until = models.DateField(null=True, blank=True)
    upload = models.ForeignKey(
        "StockUpload", models.PROTECT, related_name="devices", null=True, editable=False
    )
    dealer = models.ForeignKey(
        Dealer, models.PROTECT, null=True, blank=True, help_text="Who holds it in stock."
    )
    in_lab_since = models.DateTimeField(
        null=True, blank=True, editable=False, help_text="Set while it is a test device."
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
                violation_error_message="Another device has this VAHAN unique number.",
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
        UNKNOWN = "unknown"
        INACTIVE = "inactive", "Not yet active"
        ACTIVE = "active"
        SUSPENDED = "suspended"
        TERMINATED = "terminated"

    class Kyc(models.TextChoices):
        UNKNOWN = "unknown"
        PENDING = "pending"
        VERIFIED = "verified"
        REJECTED = "rejected"

    iccid = IccidField("ICCID", unique=True)
    device = models.OneToOneField(Device, models.PROTECT, null=True, blank=True)
    imsi = models.CharField("IMSI", max_length=15, blank=True)
    sim1 = SimNumberField("first number", db_index=True)
    operator1 = models.CharField("first operator", max_length=40, blank=True)
    sim2 = SimNumberField("second number", blank=True, db_index=True)
    operator2 = models.CharField("second operator", max_length=40, blank=True)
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
