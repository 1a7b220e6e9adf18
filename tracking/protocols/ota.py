"""Kerala's over-the-air commands: SET, GET and CLR."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from tracking.protocols.device_fences import DeviceFence, fence_ids, geofence_value
from tracking.protocols.records import Event, Kind, Record

__all__ = [
    "KEYS",
    "SERVER_ADDRESS_KEYS",
    "STOP_EMERGENCY",
    "VERBS",
    "DeviceFence",
    "Key",
    "acknowledges",
    "build_command",
    "geofence_value",
    "parse_command",
]

VERBS = ("SET", "GET", "CLR")
STOP_EMERGENCY = "SET EO"
SERVER_ADDRESS_KEYS = frozenset({"PU"})

_NUMBER = re.compile(r"[0-9]{1,6}(?:\.[0-9]{1,3})?")
_ADDRESS = re.compile(r"[A-Za-z0-9](?:[A-Za-z0-9.-]{0,98}[A-Za-z0-9])?:([0-9]{1,5})")


@dataclass(frozen=True, slots=True)
class Key:
    key: str
    label: str
    unit: str = ""
    verbs: tuple[str, ...] = VERBS
    # What SET takes, in words and as a test.
    expects: str = ""
    accepts: Callable[[str], object] = bool


def _quantity(key: str, label: str, unit: str, highest: int, *, whole: bool = True) -> Key:
    def accepts(value: str) -> bool:
        is_number = _NUMBER.fullmatch(value) and not (whole and "." in value)
        return bool(is_number) and 0 < float(value) <= highest

    expects = "a whole number from 1 to" if whole else "a number above 0 and up to"
    return Key(key, label, unit, expects=f"{expects} {highest}", accepts=accepts)


def _text(key: str, label: str, pattern: str, expects: str) -> Key:
    return Key(key, label, expects=expects, accepts=re.compile(pattern).fullmatch)


def _phone(key: str, label: str) -> Key:
    return _text(key, label, r"\+?[0-9]{10,13}", "a phone number of 10 to 13 digits")


def _is_address(value: str) -> bool:
    found = _ADDRESS.fullmatch(value)
    return found is not None and 0 < int(found[1]) < 65536


KEYS = {
    key.key: key
    for key in (
        Key("PU", "Server address", expects="a host and port, as host:port", accepts=_is_address),
        _phone("MO", "Control centre number"),
        Key("EO", "Emergency off", verbs=()),
        _quantity("ED", "Emergency duration", "minutes", 1440),
        _quantity("ST", "Sleep time", "minutes", 1440),
        _quantity("HT", "Halt time", "minutes", 1440),
        _quantity("SL", "Speed limit", "km/h", 200, whole=False),
        _quantity("HBT", "Harsh braking threshold", "", 9999, whole=False),
        _quantity("HAT", "Harsh acceleration threshold", "", 9999, whole=False),
        _quantity("RTT", "Rash turning threshold", "", 9999, whole=False),
        _quantity("LBT", "Low battery threshold", "%", 99),
        _quantity("TA", "Tilt angle", "degrees", 90),
        _text("VN", "Registration number", r"[A-Za-z0-9]{1,16}", "up to 16 letters and digits"),
        _quantity("UR", "Update rate in motion", "seconds", 999),
        _quantity("URT", "Update rate when halted", "minutes", 999),
        _quantity("URS", "Update rate when asleep", "minutes", 1440),
        _quantity("URE", "Update rate in an emergency", "seconds", 999),
        _quantity("URF", "Full packet interval", "minutes", 1440),
        _quantity("URH", "Health packet interval", "minutes", 1440),
        _text("VID", "Vendor id", r"[A-Za-z0-9]{1,6}", "up to 6 letters and digits"),
        Key("FV", "Firmware version", verbs=("GET",)),
        _quantity("DSL", "Default speed limit", "km/h", 200, whole=False),
        _phone("M1", "Contact number 1"),
        _phone("M2", "Contact number 2"),
        _phone("M3", "Contact number 3"),
        Key("GF", "Geofences", expects="1 to 10 fences of 3 to 10 points", accepts=fence_ids),
        Key("OM", "Number that last changed a setting", verbs=()),
        Key("OU", "Server that last changed a setting", verbs=()),
    )
}


def build_command(verb: str, parameters: Mapping[str, str]) -> str:
    """The command's text. For GET and CLR the values are empty."""
    if verb not in VERBS:
        raise ValueError("A command is SET, GET or CLR.")
    if not parameters:
        raise ValueError("A command needs at least one setting.")
    return f"{verb} " + ",".join(_part(verb, name, value) for name, value in parameters.items())


def _part(verb: str, name: str, value: str) -> str:
    key = KEYS.get(name)
    if key is None:
        raise ValueError(f"{name!r} is not a device setting.")
    if name == "EO":
        raise ValueError("An emergency can be stopped only from its case.")
    if not key.verbs:
        raise ValueError(f"{key.label} ({name}) is only reported by the device.")
    if verb not in key.verbs:
        raise ValueError(f"{key.label} ({name}) takes only {' and '.join(key.verbs)}.")
    if verb != "SET":
        if value:
            raise ValueError(f"{verb} takes no value for {key.label} ({name}).")
        return name
    if not key.accepts(value):
        raise ValueError(f"{key.label} ({name}) must be {key.expects}.")
    return f"{name}:{value}"


def parse_command(text: str) -> tuple[str, dict[str, str]]:
    """Reads a command as a device would. A key without a value gets an empty one."""
    verb, _, rest = text.strip().partition(" ")
    pairs = [part.partition(":") for part in rest.split(",")]
    parameters = {name.strip(): value.strip() for name, _, value in pairs}
    if verb not in VERBS or not parameters.keys() <= KEYS.keys():
        raise ValueError("The text is not a SET, GET or CLR of known settings.")
    return verb, parameters


def acknowledges(verb: str, parameters: Mapping[str, str], record: Record) -> bool:
    """Whether the record reports every key of the command, and for SET its value."""
    if verb == "SET" and list(parameters) == ["EO"]:
        return record.event is Event.EMERGENCY_OFF
    if record.kind is not Kind.ACK and record.event is not Event.PARAMETER_CHANGED:
        return False
    reported = record.parameters or {}
    return bool(parameters) and all(
        name in reported and (verb != "SET" or _is_same(name, value, reported[name]))
        for name, value in parameters.items()
    )


def _is_same(name: str, sent: str, reported: str) -> bool:
    if name == "GF":
        ids = re.findall("[0-9]{1,5}", reported)
        return bool(ids) and set(map(int, ids)) == set(fence_ids(sent))
    if name == "PU":
        # The protocol's own sample reports the address without its port.
        return reported.lower() in (sent.lower(), sent.lower().rpartition(":")[0])
    if name in ("MO", "M1", "M2", "M3"):
        return _national(sent) == _national(reported)
    if _NUMBER.fullmatch(sent) and _NUMBER.fullmatch(reported):
        return float(sent) == float(reported)
    return sent.lstrip("0").upper() == reported.lstrip("0").upper()


def _national(phone: str) -> str:
    digits = re.sub("[^0-9]", "", phone).lstrip("0")
    return digits.removeprefix("91") if len(digits) in (12, 15) else digits
