"""The steps that record the installation. From here on the device's panics are the vehicle's."""

from datetime import timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models import Device, Fitment, Owner, Permit, User, Vehicle
from registry.models.tagging import Tagging, TaggingPhoto
from registry.models.vehicles import UNPLATED_PREFIX
from registry.tagging.editing import fitting, record, require_entitled
from registry.tagging.fitments import end_fitment
from registry.uploads import validate_photo

VEHICLE_FIELDS = [
    "chassis_number",
    "engine_number",
    "category",
    "office",
    "make",
    "colour",
    "seats",
]
INSTALLATION = [
    "permit_number",
    "permit_kind",
    "permit_valid_from",
    "permit_valid_until",
    "buttons",
]
# Kerala's enlistment terms: two in a passenger car, five in other public transport.
# A goods carrier has no passengers, and needs only the driver's.
FEWEST_BUTTONS: dict[str, int] = {Vehicle.Category.TAXI: 2, Vehicle.Category.GOODS: 1}
FEWEST_BUTTONS_OTHERWISE = 5
MOST_TEST_WINDOWS = 10
CONSENT_LASTS = timedelta(days=1)
RETESTS_END_AFTER = timedelta(days=1)


def fewest_buttons(tagging: Tagging) -> int:
    return FEWEST_BUTTONS.get(tagging.category, FEWEST_BUTTONS_OTHERWISE)


def record_installation(tagging_id: int, *, user: User, **answers: object) -> None:
    with fitting(tagging_id, user) as tagging:
        if not (tagging.details_confirmed and tagging.owner_verified_at):
            raise ValidationError(_("Verify the owner's mobile first."))
        if not tagging.fitment and timezone.now() - tagging.owner_verified_at > CONSENT_LASTS:
            raise ValidationError(_("The owner's consent is over a day old. Send a new code."))
        require_no_rival(tagging)
        record(tagging, answers, INSTALLATION)
        check_installation(tagging)
        require_entitled(tagging)
        write_to_registry(tagging)


def check_installation(tagging: Tagging) -> None:
    fewest, problems = fewest_buttons(tagging), {}
    if (tagging.buttons or 0) < fewest:
        problems["buttons"] = _("A %(kind)s needs %(fewest)s or more.") % {
            "kind": tagging.get_category_display().lower(),
            "fewest": fewest,
        }
    start, end = tagging.permit_valid_from, tagging.permit_valid_until
    # A vehicle gets its permit only after its plate.
    if tagging.number or tagging.permit_number:
        needed = ("permit_number", "permit_valid_from", "permit_valid_until")
        problems |= {name: _("This is needed.") for name in needed if not getattr(tagging, name)}
    if start and end and end < start:
        problems["permit_valid_until"] = _("A permit cannot end before it starts.")
    others = Permit.objects.filter(number=tagging.permit_number).exclude(vehicle=tagging.vehicle)
    if others.exists():
        problems["permit_number"] = _("This permit is on record for another vehicle.")
    if problems:
        raise ValidationError(problems)


def require_no_rival(tagging: Tagging) -> None:
    """Of two fitters at one vehicle, the first to record an installation has it."""
    same = Q(vehicle__number=tagging.number) | Q(vehicle=tagging.vehicle_id or 0)
    if tagging.chassis_number:
        same |= Q(vehicle__chassis_number=tagging.chassis_number)
    fitted = Tagging.objects.unfinished().filter(fitment__in=Fitment.objects.current())
    if fitted.filter(same).exclude(pk=tagging.pk).exists():
        raise ValidationError(
            _(
                "Another tagging of this vehicle is under way. If that is a mistake, its "
                "transport office can abandon it."
            )
        )


def write_to_registry(tagging: Tagging) -> None:
    if tagging.fitment and tagging.fitment.removed_at:
        raise ValidationError(_("The device has been taken out of this vehicle."))
    if tagging.owner and tagging.vehicle and tagging.vehicle.owner != tagging.owner:
        raise ValidationError(_("The vehicle's owner has changed. Abandon this tagging."))
    if tagging.writes_vehicle:
        _write_vehicle(tagging)
    assert tagging.vehicle
    tagging.owner = tagging.vehicle.owner
    fitment = tagging.fitment or _new_fitment(tagging, tagging.vehicle)
    fitment.buttons = tagging.buttons
    fitment.save()
    tagging.fitment = fitment


def _write_vehicle(tagging: Tagging) -> None:
    vehicle = tagging.vehicle or Vehicle(number=f"{UNPLATED_PREFIX}{tagging.pk:08}")
    vehicle.number = tagging.number or vehicle.number
    rivals = Vehicle.objects.exclude(pk=vehicle.pk)
    is_taken = rivals.filter(Q(number=vehicle.number) | Q(chassis_number=tagging.chassis_number))
    was_fitted_since = vehicle.pk and not tagging.fitment and vehicle.fitments.current().exists()
    if is_taken.exists() or was_fitted_since:
        raise ValidationError(_("Someone else has registered this vehicle. Look it up again."))
    for name in VEHICLE_FIELDS:
        setattr(vehicle, name, getattr(tagging, name))
    if tagging.owner_verified_at:
        owner = _owner_for(tagging)
        if vehicle.pk and vehicle.owner != owner:
            # It is what an abandoned tagging left.
            vehicle.part_from_owner()
        vehicle.owner = owner
    vehicle.save()
    tagging.vehicle = vehicle


def _owner_for(tagging: Tagging) -> Owner:
    """One mobile is one owner, with one login. A fitter never rewrites another vehicle's owner."""
    owner = Owner.objects.filter(mobile=tagging.owner_mobile).order_by("pk").first()
    if owner and owner.vehicles.exclude(pk=tagging.vehicle_id or 0).exists():
        return owner
    owner = owner or Owner(mobile=tagging.owner_mobile)
    owner.name, owner.address = tagging.owner_name, tagging.owner_address
    owner.save()
    return owner


def _new_fitment(tagging: Tagging, vehicle: Vehicle) -> Fitment:
    if vehicle.owner.mobile != tagging.owner_mobile:
        raise ValidationError(_("The vehicle's owner has changed. Look it up again."))
    device = Device.objects.select_for_update(no_key=True).get(pk=tagging.device_id)
    if device.dealer_id != tagging.dealer_id or device.in_lab_since or device.fitments.current():
        raise ValidationError(_("This device is no longer free in your stock."))
    # The owner has consented to this device, so it replaces any other.
    tagging.replaces = vehicle.fitments.current().first()
    if tagging.replaces:
        end_fitment(tagging.replaces)
    elif tagging.is_standby:
        raise ValidationError(
            _("A standby stands in for a fitted device, and this vehicle has none.")
        )
    return Fitment(device=device, vehicle=vehicle, dealer=tagging.dealer, fitted_at=timezone.now())


def add_photos(tagging_id: int, *, user: User, **files: "File[Any] | None") -> None:
    """Each argument is named for its subject, and replaces an earlier photo of it."""
    chosen = {subject: file for subject in TaggingPhoto.Subject if (file := files.get(subject))}
    with fitting(tagging_id, user) as tagging:
        for subject, file in chosen.items():
            try:
                validate_photo(file)
            except ValidationError as error:
                raise ValidationError({subject.value: error.messages}) from None
        for subject, file in chosen.items():
            photo = tagging.photos.filter(subject=subject).first()
            if photo:
                _delete_after_commit(photo.file.storage, photo.file.name)
            photo = photo or TaggingPhoto(tagging=tagging, subject=subject)
            photo.file.save("photo", file)


def _delete_after_commit(storage: Any, name: str) -> None:
    transaction.on_commit(lambda: storage.delete(name), robust=True)


def arm_test(tagging_id: int, *, user: User) -> None:
    """For five minutes a press is a test. Outside them it is a real emergency."""
    with fitting(tagging_id, user) as tagging:
        if not tagging.activated_at:
            raise ValidationError(_("Activate the device first."))
        require_entitled(tagging)
        if tagging.test_passed_at and timezone.now() - tagging.test_passed_at > RETESTS_END_AFTER:
            raise ValidationError(
                _("The test has passed, and the vehicle may be in service by now.")
            )
        if tagging.tests_armed >= MOST_TEST_WINDOWS:
            raise ValidationError(
                _("The test was armed %(most)s times, which is the limit.")
                % {"most": MOST_TEST_WINDOWS}
            )
        tagging.test_armed_at, tagging.test_armed_by = timezone.now(), user
        tagging.tests_armed += 1
