"""Frames in the layout of Odisha's protocol."""

import zlib
from datetime import UTC

from tracking.protocols.encoding import parts
from tracking.protocols.encoding.parts import flag, imei_of, position, stamp, text
from tracking.protocols.events import COMMA_IDS, PACKET_TYPES
from tracking.protocols.records import Event, Kind, Record

_TYPES = {
    Event.EMERGENCY_OFF: "EO",
    Event.BATTERY_OK: "NR",
    Event.WIRE_CUT: "TA",
    Event.TILT: "TA",
    Event.IMPACT: "TA",
    Event.GEOFENCE_OVERSPEED: "OS",
}
_FIRMWARE = "1.0.0"
_NEIGHBOURS = ["0"] * 12


def encode_comma(record: Record) -> bytes:
    match record.kind:
        case Kind.POSITION:
            return _with_checksum(_report(record))
        case Kind.EMERGENCY:
            return _with_checksum(_emergency(record))
        case Kind.LOGIN:
            return _with_checksum(_login(record))
        case Kind.HEALTH:
            return f"${','.join(_health(record))}*".encode()
        case Kind.ACK:
            return f"${','.join(_parameter_change(record))}*".encode()
    raise ValueError(f"The comma protocol has no {record.kind} frame.")


def _with_checksum(fields: list[str]) -> bytes:
    covered = f"${','.join(fields)},".encode()
    return b"%b%08X*" % (covered, zlib.crc32(covered))


def _report(record: Record) -> list[str]:
    event = parts.event_of(record)
    packet_type = _TYPES.get(event) or next(t for t, e in PACKET_TYPES.items() if e[0] is event)
    emergency = event is Event.EMERGENCY_ON if record.emergency is None else record.emergency
    return [
        *("PVT", parts.VENDOR, text(record.firmware, _FIRMWARE), packet_type),
        f"{parts.alert_id_of(record, COMMA_IDS):02}",
        *("H" if record.history else "L", imei_of(record), text(record.plate), flag(record.fix)),
        stamp(record.time, "%d%m%Y,%H%M%S", UTC),
        *position(record),
        f"{record.speed_kmh or 0:05.1f}",
        f"{record.heading or 0:06.2f}",
        f"{record.satellites or 0:02}",
        f"{record.altitude_m or 0:06.1f}",
        *("1.20", "0.80", parts.OPERATOR, flag(record.ignition), flag(record.main_power)),
        f"{record.main_volts or 0:.1f}",
        f"{record.battery_volts or 0:.1f}",
        *(flag(emergency), "O" if event is Event.BOX_OPENED else "C", f"{record.signal or 0:02}"),
        *(parts.MCC, parts.MNC, parts.LAC, parts.CELL, *_NEIGHBOURS, "0000", "00", "00", "000001"),
    ]


def _emergency(record: Record) -> list[str]:
    return [
        *("EPB", "SEM" if parts.event_of(record) is Event.EMERGENCY_OFF else "EMR"),
        *(imei_of(record), "SP" if record.history else "NM"),
        *(stamp(record.time, "%d%m%Y%H%M%S", UTC), "A" if record.fix else "V"),
        *position(record),
        f"{record.altitude_m or 0:.1f}",
        f"{record.speed_kmh or 0:.1f}",
        *("0.0", "G" if record.fix else "N", text(record.plate), "0"),
    ]


def _login(record: Record) -> list[str]:
    return [
        *("LGN", text(record.plate), imei_of(record), text(record.firmware, _FIRMWARE), "AIS140"),
        f"{record.lat or 0:.6f}",
        f"{record.lon or 0:.6f}",
    ]


def _health(record: Record) -> list[str]:
    return [
        *("HEL", parts.VENDOR, text(record.firmware, _FIRMWARE), imei_of(record)),
        *(str(record.battery_percent or 0), "20", "0", "20", "600", "0000", "00"),
    ]


def _parameter_change(record: Record) -> list[str]:
    return [
        *("PC", "19", imei_of(record), "1", "0", stamp(record.time, "%d%m%Y,%H%M%S", UTC)),
        parts.parameter_list(record) or "0",
    ]
