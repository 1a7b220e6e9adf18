"""What alert ids and packet types mean, and which of them is a panic."""

import re
from collections.abc import Mapping

from tracking.protocols.records import Event, Record

AIS_140_IDS = {
    1: Event.LOCATION,
    2: Event.LOCATION,
    3: Event.POWER_CUT,
    4: Event.BATTERY_LOW,
    5: Event.BATTERY_OK,
    6: Event.POWER_RESTORED,
    7: Event.IGNITION_ON,
    8: Event.IGNITION_OFF,
    9: Event.BOX_OPENED,
    10: Event.EMERGENCY_ON,
    11: Event.EMERGENCY_OFF,
    12: Event.PARAMETER_CHANGED,
    13: Event.HARSH_BRAKING,
    14: Event.HARSH_ACCELERATION,
    15: Event.RASH_TURNING,
    16: Event.WIRE_CUT,
}
# Odisha's table ends at 20. The three events that it lacks follow on, at Kerala's ids if free.
COMMA_IDS = AIS_140_IDS | {
    17: Event.GEOFENCE_ENTRY,
    18: Event.GEOFENCE_EXIT,
    19: Event.PARAMETER_CHANGED,
    20: Event.OVERSPEED,
    21: Event.GEOFENCE_OVERSPEED,
    22: Event.TILT,
    23: Event.IMPACT,
}
FULL_PACKET_ID = 25
KERALA_IDS = AIS_140_IDS | {
    17: Event.OVERSPEED,
    18: Event.GEOFENCE_ENTRY,
    19: Event.GEOFENCE_EXIT,
    20: Event.GEOFENCE_OVERSPEED,
    22: Event.TILT,
    23: Event.IMPACT,
    FULL_PACKET_ID: Event.LOCATION,
}
# The alert ids that each fixed-width packet carries. Kerala gives 02, 07 and 08 no packet.
KERALA_HEADERS = {
    "NRM": (1, 2),
    "FUL": (FULL_PACKET_ID,),
    "EPB": (10, 11),
    "CRT": (3, 16, 17, 20, 22, 23),
    "ALT": (4, 5, 6, 7, 8, 9, 13, 14, 15, 18, 19),
    "ACK": (12,),
}
GEOFENCE_EVENTS = (Event.GEOFENCE_ENTRY, Event.GEOFENCE_EXIT, Event.GEOFENCE_OVERSPEED)

# The events that each packet type can carry. Without an alert id, it means the first.
PACKET_TYPES: dict[str, tuple[Event, ...]] = {
    "NR": (Event.LOCATION, Event.BATTERY_OK, Event.TILT, Event.IMPACT),
    "HP": (Event.LOCATION,),
    "EA": (Event.EMERGENCY_ON, Event.EMERGENCY_OFF),
    "EO": (Event.EMERGENCY_OFF,),
    "EMR": (Event.EMERGENCY_ON,),
    "SEM": (Event.EMERGENCY_OFF,),
    "TA": (Event.BOX_OPENED, Event.WIRE_CUT, Event.TILT, Event.IMPACT),
    "IN": (Event.IGNITION_ON,),
    "IF": (Event.IGNITION_OFF,),
    "BD": (Event.POWER_CUT,),
    "BR": (Event.POWER_RESTORED, Event.BATTERY_OK),
    "BL": (Event.BATTERY_LOW, Event.BATTERY_OK),
    "HB": (Event.HARSH_BRAKING,),
    "HA": (Event.HARSH_ACCELERATION,),
    "RT": (Event.RASH_TURNING,),
    "OS": (Event.OVERSPEED, Event.GEOFENCE_OVERSPEED),
    "PC": (Event.PARAMETER_CHANGED,),
    "CFG": (Event.PARAMETER_CHANGED,),
    "GI": (Event.GEOFENCE_ENTRY,),
    "GO": (Event.GEOFENCE_EXIT,),
}
# A tamper alert may be the box or the button's wire, so the type alone names no event.
_VAGUE_TYPE = "TA"

_PANIC_REMAINS = re.compile(
    r"(?<![A-Z])EMR(?![A-Z])|(?<!,11)[,$] *EA *,(?! *11\b)|,EA[-_: ]?10,"
    r"|, *10 *, *[LH] *,|^\W*10,[0-9]"
    r"|EPB[0-9]{8,15}+(?!11)|10[LH][01][0-9]{12}|EMERGENCY ON",
    re.IGNORECASE,
)
_PANIC_WORDS = ("SOS", "PANIC", "EMG", "EMERGENCY")
_JOINED_TYPE = re.compile(r"([0-9]{1,3})?[-_: ]?([A-Z]{2,3})[-_: ]?([0-9]{1,3})?")


def spelled_type(text: str, alert_id: int | None) -> tuple[str, int | None]:
    """The packet type and alert id, where the type is a word or has the id joined to it."""
    if text in _PANIC_WORDS:
        return "EA", alert_id
    joined = _JOINED_TYPE.fullmatch(text) if alert_id is None else None
    if joined and joined[2] in PACKET_TYPES and (digits := joined[1] or joined[3]):
        return joined[2], int(digits)
    return text, alert_id


def looks_like_panic(text: str) -> bool:
    """For a frame too damaged to have fields."""
    return _PANIC_REMAINS.search(text) is not None


def settle_event(
    record: Record, packet_type: str, alert_id: int | None, overrides: Mapping[int, Event]
) -> None:
    """Sets a comma report's event and panic from its type, id and flags, which may disagree."""
    by_type = PACKET_TYPES.get(packet_type, ())
    by_id = None if alert_id is None else overrides.get(alert_id) or COMMA_IDS.get(alert_id)
    if by_id in by_type or not by_type or alert_id in overrides:
        record.event = by_id
    elif by_id is None or alert_id not in AIS_140_IDS:
        # Ids above 16 differ between states, so the type is the better witness.
        unclear = packet_type == _VAGUE_TYPE or (by_type[0] is Event.LOCATION and alert_id)
        record.event = None if unclear else by_type[0]
    else:
        record.event = next((e for e in (by_id, by_type[0]) if _borne_out(e, record)), None)

    if by_id is Event.EMERGENCY_ON or packet_type == "EMR":
        record.panic, record.event = True, Event.EMERGENCY_ON
    elif by_id is Event.EMERGENCY_OFF or packet_type in ("EO", "SEM"):
        record.event = Event.EMERGENCY_OFF
    elif record.emergency or packet_type == "EA":
        record.panic = True


def _borne_out(event: Event, record: Record) -> bool:
    match event:
        case Event.POWER_CUT | Event.POWER_RESTORED:
            return record.main_power is (event is Event.POWER_RESTORED)
        case Event.IGNITION_ON | Event.IGNITION_OFF:
            return record.ignition is (event is Event.IGNITION_ON)
        case Event.EMERGENCY_ON:
            return record.emergency is True
    return False


def set_stated_event(record: Record, event: Event | None) -> None:
    """For formats with no emergency flag, where the event alone tells the state."""
    record.event = event
    if event in (Event.EMERGENCY_ON, Event.EMERGENCY_OFF):
        record.emergency = record.panic = event is Event.EMERGENCY_ON
