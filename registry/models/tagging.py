from datetime import datetime, timedelta

from django.core.validators import MaxValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from registry.fields import MobileField, PlateField
from registry.models.accounts import User
from registry.models.devices import Device
from registry.models.fitments import Fitment
from registry.models.organisations import Dealer, Office
from registry.models.vehicles import Owner, Vehicle
from registry.scoping import tagging_scope
from registry.uploads import StoredUnder, validate_photo

TEST_WINDOW = timedelta(minutes=5)


class TaggingQuerySet(models.QuerySet["Tagging"]):
    def visible_to(self, user: User) -> "TaggingQuerySet":
        return self.filter(tagging_scope(user))

    def with_fitter(self) -> "TaggingQuerySet":
        return self.filter(state__in=Tagging.WITH_FITTER)

    def unfinished(self) -> "TaggingQuerySet":
        return self.filter(state__in=Tagging.UNFINISHED)

    def standing_by(self) -> "TaggingQuerySet":
        return self.filter(is_standby=True, fitment__in=Fitment.objects.current())


class Tagging(models.Model):
    """The wizard's answers so far. Only a verified owner's consent moves them into the registry."""

    class State(models.TextChoices):
        DRAFT = "draft", _("In progress")
        SUBMITTED = "submitted", _("With the RTO")
        RETURNED = "returned", _("Returned by the RTO")
        APPROVED = "approved", _("Approved")
        ABANDONED = "abandoned", _("Abandoned")

    class Source(models.TextChoices):
        VAHAN = "vahan", "VAHAN"
        EXTRACT = "extract", _("VAHAN extract")
        MANUAL = "manual", _("Entered by hand")

    WITH_FITTER = (State.DRAFT, State.RETURNED)
    UNFINISHED = (*WITH_FITTER, State.SUBMITTED)

    state = models.CharField(max_length=10, choices=State, default=State.DRAFT)
    device = models.ForeignKey(Device, models.PROTECT, related_name="taggings")
    # Null when the device's manufacturer fits it.
    dealer = models.ForeignKey(Dealer, models.PROTECT, null=True, blank=True, related_name="+")
    started_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    started_at = models.DateTimeField(default=timezone.now)

    source = models.CharField(max_length=7, choices=Source, blank=True)
    # The fields that VAHAN or our own record gave, which the fitter may not change.
    given = models.JSONField(default=list, blank=True)
    # What VAHAN gave only in part, by field.
    masked = models.JSONField(default=dict, blank=True)
    vahan_warning = models.CharField(max_length=100, blank=True)
    number = PlateField(_("registration number"), blank=True)
    chassis_number = models.CharField(_("chassis number"), max_length=25)
    engine_number = models.CharField(_("engine number"), max_length=30, blank=True)
    category = models.CharField(_("category"), max_length=12, choices=Vehicle.Category)
    office = models.ForeignKey(
        Office, models.PROTECT, null=True, verbose_name=_("transport office")
    )
    make = models.CharField(_("make and model"), max_length=100, blank=True)
    colour = models.CharField(_("colour"), max_length=30, blank=True)
    seats = models.PositiveSmallIntegerField(
        _("seats"), null=True, blank=True, validators=[MaxValueValidator(200)]
    )
    owner_name = models.CharField(_("owner's name"), max_length=150)
    owner_address = models.CharField(_("owner's address"), max_length=300, blank=True)
    details_confirmed = models.BooleanField(default=False)

    owner_mobile = MobileField(_("owner's mobile"))
    owner_verified_at = models.DateTimeField(null=True, blank=True)

    permit_number = models.CharField(_("permit number"), max_length=40, blank=True)
    permit_kind = models.CharField(_("kind of permit"), max_length=60, blank=True)
    permit_valid_from = models.DateField(_("permit valid from"), null=True, blank=True)
    permit_valid_until = models.DateField(_("permit valid until"), null=True, blank=True)
    buttons = models.PositiveSmallIntegerField(
        _("panic buttons fitted"), null=True, validators=[MaxValueValidator(60)]
    )

    vehicle = models.ForeignKey(
        Vehicle, models.PROTECT, null=True, blank=True, related_name="taggings"
    )
    # Whether the vehicle's record is this tagging's to write, and not an earlier one's.
    writes_vehicle = models.BooleanField(default=True)
    owner = models.ForeignKey(Owner, models.PROTECT, null=True, blank=True, related_name="+")
    fitment = models.OneToOneField(Fitment, models.PROTECT, null=True, blank=True)
    # The fitment that this one ended. It returns if this is abandoned, or was a standby.
    replaces = models.ForeignKey(Fitment, models.PROTECT, null=True, blank=True, related_name="+")
    is_standby = models.BooleanField(default=False)

    first_fix_at = models.DateTimeField(null=True, blank=True)
    test_armed_at = models.DateTimeField(null=True, blank=True)
    test_armed_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    tests_armed = models.PositiveSmallIntegerField(default=0)
    test_pressed_at = models.DateTimeField(null=True, blank=True)
    test_passed_at = models.DateTimeField(null=True, blank=True)

    submitted_at = models.DateTimeField(null=True, blank=True)
    decided_at = models.DateTimeField(null=True, blank=True)
    decided_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    return_reason = models.CharField(max_length=500, blank=True)
    # In the certificate's QR code, and too long to guess.
    certificate_code = models.CharField(max_length=32, blank=True, db_index=True)

    objects = TaggingQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["device"],
                condition=models.Q(state__in=["draft", "returned", "submitted"]),
                name="one_unfinished_tagging_per_device",
            )
        ]
        indexes = [models.Index(fields=["state"], name="taggings_by_state")]

    def __str__(self) -> str:
        return f"Tagging of {self.vehicle_name or self.device}"

    @property
    def vehicle_name(self) -> str:
        if self.vehicle and self.vehicle.has_plate:
            return self.vehicle.number
        return self.number or (
            gettext("chassis %(chassis_number)s") % {"chassis_number": self.chassis_number}
            if self.chassis_number
            else ""
        )

    @property
    def fitter_name(self) -> str:
        return str(self.dealer or self.device.model.manufacturer)

    @property
    def activated_at(self) -> datetime | None:
        return self.fitment.activated_at if self.fitment else None

    @property
    def test_window_ends_at(self) -> datetime | None:
        """None unless a window is open now."""
        ends_at = self.test_armed_at and self.test_armed_at + TEST_WINDOW
        return ends_at if ends_at and ends_at > timezone.now() else None

    @property
    def certificate_number(self) -> str:
        return f"{self.office.code if self.office else ''}/VLT/{self.pk:07}"


class TaggingPhoto(models.Model):
    class Subject(models.TextChoices):
        VEHICLE = "vehicle", _("The vehicle, with its plate or chassis number")
        DEVICE = "device", _("The device in place, with its label")
        BUTTONS = "buttons", _("The panic buttons")

    tagging = models.ForeignKey(Tagging, models.CASCADE, related_name="photos")
    subject = models.CharField(max_length=10, choices=Subject)
    file = models.FileField(upload_to=StoredUnder("tagging"), validators=[validate_photo])

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["tagging", "subject"], name="one_photo_each")
        ]

    def __str__(self) -> str:
        return self.get_subject_display()
