"""What a device model says about itself where its frames cannot."""

import string
from collections.abc import Mapping
from dataclasses import dataclass, field

from tracking.protocols.checksums import CHECKSUMS
from tracking.protocols.events import AIS_140_IDS
from tracking.protocols.records import Event

__all__ = ["CHECKSUMS", "CLOCKS", "DEFAULT_PROFILE", "FIELD_NAMES", "Profile"]

CLOCKS = ("", "utc", "ist")
SKIPPED = "-"
TIME_FIELDS = ("datetime", "date", "day", "month", "year", "time", "hour", "minute", "second")
FIELD_NAMES = (
    SKIPPED,
    *("imei", "type", "alert_id", "status", "plate", "firmware", "fix"),
    *TIME_FIELDS,
    *("lat", "lat_dir", "lon", "lon_dir", "speed", "heading", "satellites", "altitude"),
    *("ignition", "main_power", "main_volts", "battery_volts", "emergency", "signal"),
)
MAX_REPLY = 160

_TIME_SPELLINGS = (
    (),
    ("datetime",),
    ("date", "time"),
    ("date", "hour", "minute", "second"),
    ("day", "month", "year", "time"),
    ("day", "month", "year", "hour", "minute", "second"),
)
# The rest mark frames or occur inside numbers.
_SEPARATORS = set(string.punctuation + " \t") - set("$*.+-")


@dataclass(frozen=True, slots=True)
class Profile:
    """An empty value leaves the matter to the protocol or to inference."""

    alert_ids: Mapping[int, Event] = field(default_factory=dict, hash=False)
    clock: str = ""
    checksum: str = ""
    login_reply: str = ""
    health_reply: str = ""
    report_reply: str = ""
    separator: str = ""
    field_order: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "alert_ids", _checked_alert_ids(self.alert_ids))
        object.__setattr__(self, "field_order", _checked_field_order(self.field_order))
        if self.clock not in CLOCKS:
            raise ValueError("The clock must be utc, ist or empty.")
        if self.checksum not in ("", "none", *CHECKSUMS):
            raise ValueError(f"The checksum must be empty, none or one of {', '.join(CHECKSUMS)}.")
        if self.separator and self.separator not in _SEPARATORS:
            raise ValueError("The separator must be one punctuation mark other than $ * . + or -.")
        _check_reply("login", self.login_reply)
        _check_reply("health", self.health_reply)
        _check_reply("report", self.report_reply)


def _checked_alert_ids(table: object) -> dict[int, Event]:
    """Also takes the table as JSON holds it, with ids and events as text."""
    if not isinstance(table, Mapping):
        raise ValueError('Alert ids must be a table such as {"17": "overspeed"}.')
    checked = {}
    for key, name in table.items():
        if not (str(key).isdecimal() and len(str(key)) <= 3):
            raise ValueError(f"The alert id {key} is not a number from 0 to 999.")
        if name not in list(Event):
            raise ValueError(f"{name} is not an event. Choose from {', '.join(Event)}.")
        alert_id = int(key)
        if alert_id in (10, 11) and name != AIS_140_IDS[alert_id]:
            raise ValueError("Alert ids 10 and 11 always mean emergency on and off.")
        checked[alert_id] = Event(name)
    return checked


def _checked_field_order(order: object) -> tuple[str, ...]:
    if not isinstance(order, tuple | list):
        raise ValueError("The field order must be a list of field names.")
    for name in order:
        if name not in FIELD_NAMES:
            raise ValueError(f"{name} is not a field. Choose from {', '.join(FIELD_NAMES)}.")
        if name != SKIPPED and order.count(name) > 1:
            raise ValueError(f"The field order names {name} twice.")
    if order and not {"imei", "lat", "lon"} <= set(order):
        raise ValueError("The field order must include imei, lat and lon.")
    if tuple(name for name in TIME_FIELDS if name in order) not in _TIME_SPELLINGS:
        raise ValueError("The field order must give the whole date and the whole time, once each.")
    return tuple(order)


def _check_reply(name: str, template: str) -> None:
    text = template.replace("{time}", "").replace("\r", "").replace("\n", "")
    if len(template) > MAX_REPLY or not (text.isascii() and text.isprintable()):
        raise ValueError(f"The {name} reply must be at most {MAX_REPLY} ASCII characters.")
    if "{" in text or "}" in text:
        raise ValueError(f"The only placeholder in the {name} reply is {{time}}.")


DEFAULT_PROFILE = Profile()
