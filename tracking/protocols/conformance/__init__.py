"""Holds a frame against the letter of a state's protocol, which the decoder does not."""

from tracking.protocols.conformance import comma, fixed_width, sms
from tracking.protocols.conformance.rules import Departure
from tracking.protocols.decoding import Decoder, fixed_width_packet
from tracking.protocols.framing import MAX_BATCH_BYTES
from tracking.protocols.records import Event, Family, Kind, Record

__all__ = ["REQUIRED_EVENTS", "REQUIRED_PACKETS", "Departure", "departures", "packet_name"]

REQUIRED_PACKETS = {
    Family.COMMA: ("LGN", "PVT", "EPB", "HEL", "ACTVR", "HCHKR", sms.FALLBACK),
    Family.FIXED_WIDTH: (
        *("LGN", "NRM", "EPB", "CRT", "ALT", "FUL", "BTH", "ACK", "HLM"),
        *("ACTVR", "HCHKR", sms.ALERT),
    ),
}
# Each document marks some events as optional, or has no id for them.
_NOT_REQUIRED = {
    Family.COMMA: (
        *(Event.BOX_OPENED, Event.GEOFENCE_ENTRY, Event.GEOFENCE_EXIT),
        *(Event.GEOFENCE_OVERSPEED, Event.TILT, Event.IMPACT),
    ),
    Family.FIXED_WIDTH: (Event.BOX_OPENED, Event.IMPACT, Event.IGNITION_ON, Event.IGNITION_OFF),
}
REQUIRED_EVENTS = {
    family: tuple(event for event in Event if event not in excused)
    for family, excused in _NOT_REQUIRED.items()
}

_PACKETS = {
    Kind.LOGIN: "LGN",
    Kind.POSITION: "PVT",
    Kind.EMERGENCY: "EPB",
    Kind.HEALTH: "HEL",
    Kind.ACK: "PC",
    Kind.ACTIVATION: "ACTVR",
    Kind.HEALTH_CHECK: "HCHKR",
    Kind.ERROR: "Unreadable",
}
_WRONG_FAMILY = {
    Family.COMMA: "The packet is fixed-width, but the protocol is comma-separated.",
    Family.FIXED_WIDTH: "The packet is comma-separated, but the protocol is fixed-width.",
}


def packet_name(frame: bytes, record: Record) -> str:
    """The protocol's name for this packet, whatever header the vendor gave it."""
    if record.family is Family.FIXED_WIDTH and (packet := fixed_width_packet(frame)):
        return packet[:3]
    if record.kind is Kind.SMS_ALERT:
        return sms.ALERT if len(frame.partition(b",")[0].strip()) <= 2 else sms.FALLBACK
    return _PACKETS[record.kind]


def departures(frame: bytes, family: Family) -> list[Departure]:
    """Each way in which the frame departs from the family's document, once, in field order."""
    frame = frame[:MAX_BATCH_BYTES]
    record = Decoder().decode(frame)[0]
    name = packet_name(frame, record)
    packet = fixed_width_packet(frame) if record.family is Family.FIXED_WIDTH else None
    if record.family is Family.SMS:
        faults = sms.faults(name, frame.decode("latin-1"))
    elif record.kind is Kind.ERROR and not packet:
        faults = [("Frame", record.reason or "")]
    elif record.family is not family:
        faults = [("Frame", _WRONG_FAMILY.get(family, "The frame is not an SMS text."))]
    elif packet:
        faults = fixed_width.faults(packet)
    else:
        faults = comma.faults(name, frame.decode("latin-1"), record)
    return [Departure(name, field, problem) for field, problem in dict.fromkeys(faults)]
