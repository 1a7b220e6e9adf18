"""Finds a vehicle in VAHAN, or in the imported extract when VAHAN cannot be asked."""

import logging
from dataclasses import replace
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from ersslink.transport import DeliveryError
from ersslink.vahan import ulip
from registry.identifiers import clean_plate
from registry.models.vahan import ExtractVehicle
from registry.vahan.facts import VehicleFacts, clean_chassis, facts_from, split_masked, tidy
from registry.vahan.masks import matches_masked

__all__ = ["NotFound", "Unavailable", "VehicleFacts", "clean_chassis", "look_up", "matches_masked"]

logger = logging.getLogger(__name__)

VAHAN_NAMES = {
    "number": "rc_regn_no",
    "chassis_number": "rc_chasi_no",
    "engine_number": "rc_eng_no",
    "owner_name": "rc_owner_name",
    "owner_address": "rc_present_address",
    "owner_mobile": "rc_mobile_no",
    "vehicle_class": "rc_vh_class_desc",
    "maker": "rc_maker_desc",
    "model": "rc_maker_model",
    "colour": "rc_color",
    "seats": "rc_seat_cap",
    "state": "state_cd",
    "office": "rto_cd",
    "status": "rc_status",
    "blacklist": "rc_blacklist_status",
    "permit_number": "rc_permit_no",
    "permit_kind": "rc_permit_type",
    "permit_valid_from": "rc_permit_valid_from",
    "permit_valid_until": "rc_permit_valid_upto",
}
# Where plates, and so VAHAN, may leave out the zero of the office.
SHORT_OFFICES = ("DL0", "GJ0", "BR0")


class NotFound(ValidationError):
    """The register was searched, and has no such vehicle."""


class Unavailable(ValidationError):
    """Nobody could say whether there is such a vehicle."""


def look_up(*, number: str = "", chassis: str = "") -> VehicleFacts:
    """By number if there is one. A chassis given with it fills in a masked one that it fits."""
    if not (number.strip() or chassis.strip()):
        raise ValidationError(_("Enter a registration number or a chassis number."))
    number = clean_plate(number) if number.strip() else ""
    chassis = clean_chassis(chassis) if chassis.strip() else ""
    facts = _find(number, chassis)
    if matches_masked(chassis, facts.masked.get("chassis_number", "")):
        return _unmasked(facts, {"chassis_number": chassis})
    return facts if number else _unmasked(facts, {"chassis_number": chassis})


def _find(number: str, chassis: str) -> VehicleFacts:
    asked = (
        _("the number %(number)s") % {"number": number}
        if number
        else _("the chassis number %(chassis)s") % {"chassis": chassis}
    )
    imported = _from_extract(number, chassis)
    if not settings.VAHAN_URL:
        if imported:
            return imported
        if not ExtractVehicle.objects.exists():
            raise Unavailable(
                _(
                    "This centre has no link to VAHAN, so enter the details by hand for the RTO to "
                    "verify."
                )
            )
        raise NotFound(
            _(
                "This centre's copy of VAHAN has no vehicle with %(asked)s. Check it, or enter "
                "the details by hand for the RTO to verify."
            )
            % {"asked": asked}
        )
    try:
        facts = _from_api(number, chassis)
    except DeliveryError as error:
        logger.warning("A VAHAN look-up failed: %s", error)
        if imported:
            return imported
        raise Unavailable(
            _(
                "%(error)s. Try again in a few minutes, or enter the details by hand for the "
                "RTO to verify."
            )
            % {"error": error}
        ) from None
    if not facts:
        raise NotFound(
            _(
                "VAHAN has no vehicle with %(asked)s. Check it, or enter the details by hand "
                "for the RTO to verify."
            )
            % {"asked": asked}
        )
    return _completed(facts, imported) if imported else facts


def _from_api(number: str, chassis: str) -> VehicleFacts | None:
    record = ulip.by_number(number) if number else ulip.by_chassis(chassis)
    if not record and number.startswith(SHORT_OFFICES):
        record = ulip.by_number(number[:2] + number[3:])
    if not record:
        return None
    values = {ours: tidy(record.get(theirs, "")) for ours, theirs in VAHAN_NAMES.items()}
    facts = facts_from("vahan", *split_masked(values))
    shown = facts.chassis_number or facts.masked.get("chassis_number")
    if facts.number != number if number else shown and not matches_masked(chassis, shown):
        raise DeliveryError("VAHAN answered about another vehicle")
    return facts


def _from_extract(number: str, chassis: str) -> VehicleFacts | None:
    rows = ExtractVehicle.objects.filter(
        **{"key": number} if number else {"chassis_number": chassis}
    )
    # A chassis that was registered again has a row for each number.
    row = rows.order_by("extract_id", "pk").last()
    return facts_from("extract", row.full, row.masked) if row else None


def _completed(facts: VehicleFacts, imported: VehicleFacts) -> VehicleFacts:
    """Takes from the extract what the API hides, unless what the API does show has changed."""
    fitting = {
        name: getattr(imported, name)
        for name, hidden in facts.masked.items()
        if matches_masked(getattr(imported, name), hidden)
    }
    if "owner_name" in facts.masked and "owner_name" not in fitting:
        # The next owner may well live under the same PIN code.
        fitting.pop("owner_address", None)
    return _unmasked(facts, fitting)


def _unmasked(facts: VehicleFacts, full: dict[str, Any]) -> VehicleFacts:
    still_masked = {name: value for name, value in facts.masked.items() if name not in full}
    return replace(facts, **full, masked=still_masked)
