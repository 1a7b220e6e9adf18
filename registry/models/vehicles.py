import re
from collections.abc import Collection

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.functions import Now
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.fields import MobileField, PlateField
from registry.identifiers import plate_or_none
from registry.models.accounts import User
from registry.models.organisations import Office, Party
from registry.scoping import vehicle_scope

# A vehicle that is tagged before it is registered goes by such a number until it has its own.
UNPLATED_PREFIX = "NEW"
UNPLATED = re.compile(rf"{UNPLATED_PREFIX}\d{{8}}")


class Owner(Party):
    mobile = MobileField()


class VehicleQuerySet(models.QuerySet["Vehicle"]):
    def visible_to(self, user: User) -> "VehicleQuerySet":
        return self.filter(vehicle_scope(user))

    def tracked_by(self, user: User) -> "VehicleQuerySet":
        """Those whose whereabouts the user may know."""
        return self.visible_to(user) if user.may_track else self.none()

    def numbered(self, typed: str) -> "VehicleQuerySet":
        return self.filter(number=plate_or_none(typed) or "")

    def matching(self, typed: str) -> "VehicleQuerySet":
        """By any part of the number, or by the whole however it is typed."""
        part = "".join(filter(str.isalnum, typed)).upper()
        return self.filter(number__contains=part) | self.numbered(typed)


class OwnVehicles(models.Manager["Vehicle"]):
    def get_queryset(self) -> VehicleQuerySet:
        return VehicleQuerySet(self.model, using=self._db).filter(is_visiting=False)


FleetManager = OwnVehicles.from_queryset(VehicleQuerySet)


class Vehicle(models.Model):
    class Category(models.TextChoices):
        BUS = "bus", _("Bus")
        SCHOOL_BUS = "school_bus", _("School bus")
        TAXI = "taxi", _("Taxi")
        GOODS = "goods", _("Goods carrier")
        OTHER = "other", _("Other")

    number = PlateField(_("registration number"), db_index=True)
    category = models.CharField(max_length=12, choices=Category)
    office = models.ForeignKey(Office, models.PROTECT, related_name="vehicles")
    owner = models.ForeignKey(Owner, models.PROTECT, related_name="vehicles")
    # Set by a transfer. The owner sees nothing from before it.
    owned_since = models.DateTimeField(null=True, blank=True, editable=False)
    chassis_number = models.CharField(max_length=25, blank=True, db_index=True)
    engine_number = models.CharField(max_length=30, blank=True, default="", db_default="")
    make = models.CharField(_("make and model"), max_length=100, blank=True)
    colour = models.CharField(max_length=30, blank=True)
    seats = models.PositiveSmallIntegerField(null=True, blank=True)
    speed_limit_kmh = models.PositiveSmallIntegerField(
        _("speed limit (km/h)"),
        default=70,
        validators=[MinValueValidator(5), MaxValueValidator(200)],
    )
    # Ingest finds a changed limit or category by this.
    updated_at = models.DateTimeField(auto_now=True, db_default=Now(), db_index=True)
    # Not in our registry: the row only carries one emergency that another state handed over.
    is_visiting = models.BooleanField(default=False, db_default=False, editable=False)

    objects = FleetManager()
    with_visitors = VehicleQuerySet.as_manager()

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(
                fields=["number"],
                condition=models.Q(is_visiting=False),
                name="one_vehicle_per_number",
                violation_error_message="Vehicle with this Registration number already exists.",
            )
        ]

    def __str__(self) -> str:
        return self.number

    def validate_constraints(self, exclude: Collection[str] | None = None) -> None:
        """No form has `is_visiting`, and Django would skip the constraint that mentions it."""
        super().validate_constraints(set(exclude or ()) - {"is_visiting"})

    def part_from_owner(self) -> None:
        """Hides its past from the next owner. The caller names that owner, and saves."""
        self.owned_since = timezone.now()
        # In a panic, the old crew would be the wrong people to call.
        self.crew.all().delete()

    @property
    def has_plate(self) -> bool:
        return not UNPLATED.fullmatch(self.number)


class Permit(models.Model):
    vehicle = models.ForeignKey(Vehicle, models.PROTECT, related_name="permits")
    number = models.CharField(max_length=40, unique=True)
    kind = models.CharField(max_length=60, blank=True, help_text=_("Such as Stage carriage."))
    holder = models.ForeignKey(
        Owner,
        models.PROTECT,
        null=True,
        blank=True,
        help_text=_("Only if not the vehicle's owner."),
    )
    valid_from = models.DateField()
    valid_until = models.DateField()

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=models.Q(valid_until__gte=models.F("valid_from")),
                name="permit_ends_after_it_starts",
                violation_error_message=_("A permit cannot end before it starts."),
            )
        ]

    def __str__(self) -> str:
        return self.number


class CrewMember(models.Model):
    class Duty(models.TextChoices):
        DRIVER = "driver", _("Driver")
        HELPER = "helper", _("Helper")

    vehicle = models.ForeignKey(Vehicle, models.CASCADE, related_name="crew")
    name = models.CharField(max_length=100)
    duty = models.CharField(max_length=10, choices=Duty, default=Duty.DRIVER)
    mobile = MobileField()

    class Meta:
        # The SOP calls the driver first.
        ordering = ["duty", "id"]

    def __str__(self) -> str:
        return self.name
