"""The steps that say which vehicle it is, and whose."""

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from registry.accounts.codes import Deed, check_tagging_code, send_tagging_code
from registry.identifiers import clean_mobile, clean_plate
from registry.models import Office, User, Vehicle
from registry.models.tagging import Tagging
from registry.tagging.editing import fitting, record, require_entitled
from registry.tagging.installing import VEHICLE_FIELDS, require_no_rival, write_to_registry
from registry.vahan.facts import tidy
from registry.vahan.lookup import (
    NotFound,
    Unavailable,
    VehicleFacts,
    clean_chassis,
    look_up,
    matches_masked,
)
from registry.vahan.masks import as_masked

DETAILS = [*VEHICLE_FIELDS, "owner_name", "owner_address"]
PERMIT = ["permit_number", "permit_kind", "permit_valid_from", "permit_valid_until"]
LOOKED_UP = ["number", *DETAILS, "owner_mobile", *PERMIT]


def find_vehicle(
    tagging_id: int, *, user: User, number: str = "", chassis: str = "", by_hand: bool = False
) -> None:
    """Looks the vehicle up in VAHAN. With `by_hand` it does not, and the RTO must verify it."""
    with fitting(tagging_id, user) as tagging:
        _require_unfitted(tagging)
    if not (number or chassis):
        raise ValidationError(
            _("Give the registration number, or the chassis number if it has none.")
        )
    number, chassis = number and clean_plate(number), chassis and clean_chassis(chassis)
    # Asked outside the lock, since VAHAN can be slow.
    facts = None if by_hand else _ask_vahan(number, chassis)
    with fitting(tagging_id, user) as tagging:
        _require_unfitted(tagging)
        _forget_vehicle(tagging)
        tagging.source, tagging.number, tagging.chassis_number = "manual", number, chassis
        if facts:
            _take_facts(tagging, facts)
        _take_own_record(tagging)


def _ask_vahan(number: str, chassis: str) -> VehicleFacts | None:
    """A vehicle that is in service with us can be refitted even if VAHAN cannot say."""
    try:
        return look_up(number=number, chassis=chassis)
    except (NotFound, Unavailable):
        if Vehicle.objects.filter(number=number, fitments__approved_at__isnull=False).exists():
            return None
        raise


def _require_unfitted(tagging: Tagging) -> None:
    if tagging.fitment:
        raise ValidationError(_("The device is fitted. For another vehicle, abandon this tagging."))


def _forget_vehicle(tagging: Tagging) -> None:
    derived = ["given", "masked", "vahan_warning", "details_confirmed", "owner_verified_at"]
    blank = Tagging()
    for name in [*LOOKED_UP, *derived, "vehicle", "writes_vehicle"]:
        setattr(tagging, name, getattr(blank, name))


def _give(tagging: Tagging, values: dict[str, object]) -> None:
    for name, value in values.items():
        if value:
            setattr(tagging, name, value)
            tagging.given = sorted({*tagging.given, name})


def _take_facts(tagging: Tagging, facts: VehicleFacts) -> None:
    values = {name: getattr(facts, name) for name in LOOKED_UP if name != "office"}
    # A renewed permit may not have reached VAHAN yet, so the fitter may correct it.
    for name in PERMIT:
        setattr(tagging, name, values.pop(name))
    _give(tagging, values | {"office": Office.objects.filter(code=facts.office_code).first()})
    tagging.source, tagging.masked = facts.source, facts.masked
    if facts.is_blacklisted:
        tagging.vahan_warning = "VAHAN lists this vehicle as blacklisted."
    elif facts.status.upper() not in ("", "ACTIVE"):
        tagging.vahan_warning = f"VAHAN gives its status as {facts.status[:60]}."


def _take_own_record(tagging: Tagging) -> None:
    """A known vehicle keeps its owner, or any fitter could make it over to a friend."""
    require_no_rival(tagging)
    known = Vehicle.objects.filter(number=tagging.number).first() if tagging.number else None
    if known is None and tagging.chassis_number:
        known = Vehicle.objects.filter(chassis_number=tagging.chassis_number).first()
        if known and tagging.number and known.has_plate and not _was_never_in_service(known):
            raise ValidationError(_("That chassis number is on record under another vehicle."))
    tagging.vehicle = known
    tagging.writes_vehicle = known is None or _was_never_in_service(known)
    if known and not tagging.writes_vehicle:
        owner = known.owner
        in_vahan = tagging.masked.get("owner_name") or tagging.owner_name
        if "owner_name" in {*tagging.given, *tagging.masked} and not _is_name(owner.name, in_vahan):
            tagging.vahan_warning = "VAHAN names another owner. The RTO can transfer the vehicle."
        _give(tagging, {name: getattr(known, name) for name in VEHICLE_FIELDS})
        _give(tagging, {"owner_name": owner.name, "owner_mobile": owner.mobile})


def _is_name(name: str, in_vahan: str) -> bool:
    return name.casefold() == in_vahan.casefold() or matches_masked(name, in_vahan)


def _was_never_in_service(vehicle: Vehicle) -> bool:
    """Whether it is only the remains of an abandoned tagging."""
    abandoned = vehicle.taggings.filter(
        state=Tagging.State.ABANDONED, writes_vehicle=True, fitment__isnull=False
    )
    served = vehicle.fitments.filter(Q(approved_at__isnull=False) | Q(removed_at=None))
    return abandoned.exists() and not served.exists()


def confirm_details(tagging_id: int, *, user: User, **details: object) -> None:
    with fitting(tagging_id, user) as tagging:
        if not tagging.source:
            raise ValidationError(_("Look the vehicle up first."))
        if typed := details.get("chassis_number"):
            details["chassis_number"] = clean_chassis(str(typed))
        record(tagging, details, DETAILS)
        _require_fit_with_vahan(tagging, "chassis_number", "owner_name")
        _check_engine_number(tagging)
        if tagging.vehicle is None:
            _take_own_record(tagging)
            if not tagging.writes_vehicle:
                tagging.owner_verified_at = None
        require_entitled(tagging)
        tagging.details_confirmed = True
        if tagging.fitment:
            write_to_registry(tagging)


def _check_engine_number(tagging: Tagging) -> None:
    """It may be left out, but a mask is never kept in its place."""
    tagging.engine_number = tidy(tagging.engine_number).upper()
    if as_masked("engine_number", tagging.engine_number):
        problem = _("Enter the whole engine number, or leave it empty.")
        raise ValidationError({"engine_number": problem})
    if tagging.engine_number:
        _require_fit_with_vahan(tagging, "engine_number")


def _require_fit_with_vahan(tagging: Tagging, *names: str) -> None:
    for name in names:
        hint = tagging.masked.get(name)
        if hint and name not in tagging.given and not matches_masked(getattr(tagging, name), hint):
            raise ValidationError(
                {name: _("VAHAN has %(hint)s, and this does not fit it.") % {"hint": hint}}
            )


def _deed(tagging: Tagging) -> Deed:
    return Deed("fit a tracker in", tagging.vehicle_name)


def send_code(tagging_id: int, *, user: User, mobile: str = "") -> None:
    """Goes to the mobile on record, if there is one."""
    with fitting(tagging_id, user) as tagging:
        if not tagging.details_confirmed:
            raise ValidationError(_("Confirm the vehicle's details first."))
        if "owner_mobile" not in tagging.given:
            tagging.owner_mobile = clean_mobile(mobile)
        _require_fit_with_vahan(tagging, "owner_mobile")
        tagging.owner_verified_at = None
        send_tagging_code(user, tagging.owner_mobile, _deed(tagging))


def verify_owner(tagging_id: int, *, user: User, code: str) -> None:
    with fitting(tagging_id, user) as tagging:
        mobile, deed = tagging.owner_mobile, _deed(tagging)
    if not mobile:
        raise ValidationError(_("Send a code first."))
    # Outside a transaction, so that a wrong guess is counted.
    check_tagging_code(user, mobile, code, deed)
    with fitting(tagging_id, user) as tagging:
        if (tagging.owner_mobile, _deed(tagging)) != (mobile, deed):
            raise ValidationError(_("The details were changed meanwhile. Send a new code."))
        tagging.owner_verified_at = timezone.now()
        if tagging.fitment:
            write_to_registry(tagging)
