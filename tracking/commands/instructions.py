"""What a person asks of devices, checked before any device is chosen."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from django.conf import settings
from django.utils.translation import gettext as _

from tracking.commands.fences import read_fences
from tracking.commands.refusal import Refused
from tracking.models import Command
from tracking.models.firmware import FirmwareRelease
from tracking.protocols import ota

VERBS: dict[str, str] = {
    Command.Kind.SET: "SET",
    Command.Kind.GET: "GET",
    Command.Kind.CLEAR: "CLR",
    Command.Kind.GEOFENCE: "SET",
}
# These decide where an emergency is reported, how often and for how long.
EMERGENCY_KEYS = frozenset({"PU", "MO", "ED", "URE"})


@dataclass(frozen=True)
class Instruction:
    kind: str
    summary: str
    parameters: Mapping[str, str] = field(default_factory=dict)
    release: FirmwareRelease | None = None

    @property
    def could_disturb_an_emergency(self) -> bool:
        changes_them = self.kind != Command.Kind.GET and EMERGENCY_KEYS & self.parameters.keys()
        return bool(self.release or changes_them)


def for_settings(kind: str, given: Mapping[str, str]) -> Instruction:
    """SET, GET or CLR. For the last two the values are empty."""
    parameters = {key.strip().upper(): value.strip() for key, value in given.items()}
    if len(parameters) < len(given):
        raise Refused(_("A setting is named twice."))
    if kind == Command.Kind.SET and "GF" in parameters:
        raise Refused(_("Geofences are uploaded as GeoJSON, in a command of their own."))
    return Instruction(kind, standard_text(kind, parameters), parameters)


def for_geofences(geojson: bytes | str) -> Instruction:
    fences = read_fences(geojson)
    try:
        value = ota.geofence_value(fences)
    except ValueError as error:
        raise Refused(str(error)) from None
    ids = ", ".join(str(fence.id) for fence in fences)
    return Instruction(Command.Kind.GEOFENCE, f"Upload geofences: {ids}", {"GF": value})


def for_firmware(release: FirmwareRelease) -> Instruction:
    return Instruction(Command.Kind.FIRMWARE, f"Update firmware to {release}", release=release)


def standard_text(kind: str, parameters: Mapping[str, str]) -> str:
    """The command in Kerala's wording, if it may be sent at all."""
    try:
        text = ota.build_command(VERBS[kind], parameters)
    except ValueError as error:
        raise Refused(str(error)) from None
    if kind != Command.Kind.GET:
        for key in ota.SERVER_ADDRESS_KEYS & parameters.keys():
            _check_server(parameters[key])
    return text


def _check_server(address: str) -> None:
    if not address:
        raise Refused(
            _(
                "The server address (PU) cannot be reset: the device would turn to its maker's "
                "default, which is not on the allow-list. Set an allowed address instead."
            )
        )
    if address.lower() not in map(str.lower, settings.DEVICE_SERVERS):
        allowed = ", ".join(settings.DEVICE_SERVERS) or _("nothing yet (VLTS_DEVICE_SERVERS)")
        raise Refused(
            _("%(address)s is not an allowed server. The allow-list holds %(allowed)s.")
            % {"address": address, "allowed": allowed}
        )
