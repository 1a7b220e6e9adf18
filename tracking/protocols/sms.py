"""The texts that a device sends by SMS, found by their signatures (see `comma.shapes`)."""

import re

from tracking.protocols import values
from tracking.protocols.clocks import read_time
from tracking.protocols.comma.layouts import find_position
from tracking.protocols.comma.reports import read_odd_position
from tracking.protocols.comma.shapes import places_in
from tracking.protocols.events import KERALA_IDS, set_stated_event
from tracking.protocols.profiles import Profile
from tracking.protocols.records import Event, Family, Kind, Record
from tracking.protocols.values import FIXES, FLAGS, count, digits_only, number

REPLY_HEADERS = {"ACTVR": Kind.ACTIVATION, "HCHKR": Kind.HEALTH_CHECK}

_STAMP = r"(?P<stamp>S|[68D][6T])"
_REPLY_TAIL = re.compile(
    rf"(?P<fix>.)(?:{_STAMP}|[x1nw])(?:(?P<heading>.)(?P<speed>.)(?:(?P<signal>.)"
    r"(?:...(?P<main_power>1)(?P<ignition>1)(?P<volts>.)?)?)?)?"
)
_REPLY_WITHOUT_POSITION = re.compile(r"I.[x1d].[x1d].")
_ALERT = re.compile(rf"[12]I(?:(?P<plate>.)??{_STAMP}(?![68])|(?![dYZ]).|$)")
# AIS-140 3.1.5 lists the fields but gives no header, so vendors add one or none.
_FALLBACK_HEAD = re.compile(r"[wuRx12]{0,3}I")
_OFF_WORDS = {"SEM", "EO", "11"}
_FALLBACK_WORDS = {"EPB", "EMR", "EA", "10", "SOS", "PANIC", "EMERGENCY", *_OFF_WORDS}
_FALLBACK_TAIL = re.compile(rf"(?P<fix>[1A])(?:(?P<speed>.)(?:.{{0,2}}{_STAMP}.?x?$)?)?")


def read_sms(
    fields: list[str], signature: str, profile: Profile, *, has_dollar: bool
) -> Record | None:
    """The record, if the fields are one of the SMS texts."""
    if "I" not in signature:
        return None
    position = find_position(signature)
    if kind := REPLY_HEADERS.get(fields[0].upper()):
        return _read_reply(kind, fields, signature, position, profile)
    if not has_dollar and (alert := _ALERT.match(signature)) and len(signature) <= 11:
        return _read_alert(fields, signature, alert, position, profile)
    if position and _FALLBACK_HEAD.fullmatch(signature, 0, position.start()):
        tail = _FALLBACK_TAIL.match(signature, position.end())
        words = {field.upper() for field in fields[: signature.index("I")]}
        # A login can begin the same way, so after a dollar only the whole pattern will do.
        if tail and (not has_dollar or (tail["stamp"] and words <= _FALLBACK_WORDS)):
            return _read_fallback(fields, signature, position, tail, profile)
    return None


def _named(fields: list[str], found: re.Match[str] | None) -> dict[str, str]:
    return {name: fields[place] for name, place in places_in(found).items()}


def _begin(
    kind: Kind,
    fields: list[str],
    signature: str,
    position: re.Match[str] | None,
    rest: re.Match[str] | None,
    clock: str,
) -> Record:
    """A record with what all the texts share."""
    record = Record(kind, fields[signature.index("I")], family=Family.SMS)
    named = _named(fields, position) | _named(fields, rest)
    record.lat, record.lon = read_odd_position(
        *(named.get(name, "") for name in ("lat", "lat_dir", "lon", "lon_dir"))
    )
    if rest and rest["stamp"]:
        record.time = read_time(fields[slice(*rest.span("stamp"))], clock)
    record.fix = FIXES.get(named.get("fix", ""))
    record.speed_kmh = number(digits_only(named.get("speed", "")), values.MAX_SPEED_KMH)
    return record


def _read_reply(
    kind: Kind, fields: list[str], signature: str, position: re.Match[str] | None, profile: Profile
) -> Record:
    before = position or _REPLY_WITHOUT_POSITION.search(signature)
    tail = _REPLY_TAIL.match(signature, before.end()) if before else None
    record = _begin(kind, fields, signature, position, tail, profile.clock)
    named = _named(fields, tail)
    record.heading = number(digits_only(named.get("heading", "")), values.MAX_HEADING)
    record.signal = count(digits_only(named.get("signal", "")), values.MAX_SIGNAL)
    record.main_power = FLAGS.get(named.get("main_power", ""))
    record.ignition = FLAGS.get(named.get("ignition", ""))
    record.battery_volts = number(digits_only(named.get("volts", "")), values.MAX_BATTERY_VOLTS)
    imei = signature.index("I")
    record.code = values.printable(fields[1]) if imei > 1 else None
    record.firmware = values.printable(fields[imei - 1]) if imei > 3 else None
    # Vendors fill the alert id as they like, so it is heeded only when it says panic.
    if fields[imei + 1] == "10":
        set_stated_event(record, Event.EMERGENCY_ON)
    return record


def _read_alert(
    fields: list[str],
    signature: str,
    alert: re.Match[str],
    position: re.Match[str] | None,
    profile: Profile,
) -> Record:
    record = _begin(Kind.SMS_ALERT, fields, signature, position, alert, profile.clock or "ist")
    record.plate = values.plate(_named(fields, alert).get("plate", ""))
    alert_id = int(fields[0])
    set_stated_event(record, profile.alert_ids.get(alert_id) or KERALA_IDS.get(alert_id))
    return record


def _read_fallback(
    fields: list[str],
    signature: str,
    position: re.Match[str],
    tail: re.Match[str],
    profile: Profile,
) -> Record:
    record = _begin(Kind.SMS_ALERT, fields, signature, position, tail, profile.clock)
    is_off = any(field.upper() in _OFF_WORDS for field in fields[: position.start()])
    set_stated_event(record, Event.EMERGENCY_OFF if is_off else Event.EMERGENCY_ON)
    return record
