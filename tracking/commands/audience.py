"""Which devices a dispatch is for."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from registry.identifiers import clean_imei, clean_plate
from registry.models import Device, DeviceModel, Fitment, Manufacturer, Office, User, Vehicle
from tracking.commands.access import devices_commanded_by, may_send_to_many
from tracking.commands.refusal import Refused

MOST_LISTED = 20_000
LONGEST_LIST = MOST_LISTED * 20
MOST_NAMED = 5


@dataclass(frozen=True)
class Audience:
    """A device must meet every condition that is given."""

    manufacturer: Manufacturer | None = None
    model: DeviceModel | None = None
    office: Office | None = None
    category: str = ""
    firmware: str = ""
    # IMEIs and registration numbers, in their stored forms.
    listed: Sequence[str] = ()

    def devices(self, user: User) -> QuerySet[Device]:
        devices = devices_commanded_by(user)
        if self.listed:
            devices = _listed(devices, self.listed)
        elif may_send_to_many(user):
            # A sweep of the state must not spoil a manufacturer's test.
            devices = devices.filter(in_lab_since=None)
        if vehicle := _given(vehicle__office=self.office, vehicle__category=self.category):
            fitted = Fitment.objects.current().filter(vehicle)
            devices = devices.filter(pk__in=fitted.values("device_id"))
        return devices.filter(
            _given(
                model__manufacturer=self.manufacturer,
                model=self.model,
                status__firmware__iexact=self.firmware,
            )
        )

    def __str__(self) -> str:
        parts = [
            _some_of(self.listed),
            self.manufacturer and f"Made by {self.manufacturer}",
            self.model and f"Model {self.model}",
            self.office and f"Office {self.office}",
            self.category and Vehicle.Category(self.category).label,
            self.firmware and f"Firmware {self.firmware}",
        ]
        return " · ".join(str(part) for part in parts if part) or "Every device"


def read_list(pasted: str) -> list[str]:
    """Takes a spreadsheet's column or row, or a typed list."""
    entries = re.split(r"[\r\n\t,;]", re.sub("[\"'\ufeff\u200b]", "", pasted))
    names = list(dict.fromkeys(name for entry in entries for name in _names_in(entry.strip())))
    if len(names) > MOST_LISTED:
        raise Refused(
            _("List up to %(most)s devices. Choose more than that by filter.")
            % {"most": f"{MOST_LISTED:,}"}
        )
    if pasted and not names:
        raise Refused(_("The list names no device."))
    return names


def _names_in(entry: str) -> Iterator[str]:
    # A space may lie inside a registration number, or between two.
    whole = _stored_form(entry)
    for part in [whole] if whole else entry.split():
        if not (name := _stored_form(part)):
            raise Refused(
                _("%(entry)s is neither a 15-digit IMEI nor a registration number.")
                % {"entry": repr(entry[:40])}
            )
        yield name


def _stored_form(typed: str) -> str:
    for clean in (clean_imei, clean_plate):
        with suppress(ValidationError):
            return clean(typed)
    return ""


def _listed(devices: QuerySet[Device], names: Sequence[str]) -> QuerySet[Device]:
    ids = dict(devices.filter(imei__in=[n for n in names if n.isdigit()]).values_list("imei", "pk"))
    fitted = Fitment.objects.current().filter(
        device__in=devices, vehicle__number__in=[n for n in names if not n.isdigit()]
    )
    ids.update(fitted.values_list("vehicle__number", "device_id"))
    if missing := [name for name in names if name not in ids]:
        raise Refused(
            _("No device that you may command is known as %(names)s.")
            % {"names": _some_of(missing)}
        )
    return Device.objects.filter(pk__in=ids.values())


def _given(**conditions: object) -> Q:
    return Q(**{name: value for name, value in conditions.items() if value})


def _some_of(names: Sequence[str]) -> str:
    rest = len(names) - MOST_NAMED
    named = ", ".join(names[:MOST_NAMED])
    return (
        _("%(named)s and %(rest)s more") % {"named": named, "rest": f"{rest:,}"}
        if rest > 0
        else named
    )
