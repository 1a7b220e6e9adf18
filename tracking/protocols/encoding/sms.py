"""The texts that a device sends by SMS."""

from datetime import UTC

from tracking.protocols.clocks import IST
from tracking.protocols.encoding import parts
from tracking.protocols.encoding.parts import flag, imei_of, position, stamp, text
from tracking.protocols.events import KERALA_IDS
from tracking.protocols.records import Event, Kind, Record


def encode_sms(record: Record) -> str:
    """ACTVR, HCHKR, AIS-140's fallback for an emergency's panic, else Kerala's alert text."""
    if record.kind in (Kind.ACTIVATION, Kind.HEALTH_CHECK):
        return ",".join(_reply(record))
    if record.kind is Kind.EMERGENCY and parts.event_of(record) is Event.EMERGENCY_ON:
        return ",".join(_fallback(record))
    if record.kind in (Kind.SMS_ALERT, Kind.EMERGENCY, Kind.POSITION):
        return ",".join(_alert(record))
    raise ValueError(f"There is no SMS for a {record.kind} record.")


def _reply(record: Record) -> list[str]:
    return [
        "ACTVR" if record.kind is Kind.ACTIVATION else "HCHKR",
        *(text(record.code, "000000"), parts.VENDOR, text(record.firmware, "1.0.0")),
        *(imei_of(record), "10" if record.event is Event.EMERGENCY_ON else "01"),
        *(*position(record), flag(record.fix), stamp(record.time, "%d%m%Y %H%M%S", UTC)),
        f"{record.heading or 0:.2f}",
        f"{record.speed_kmh or 0:.1f}",
        *(str(record.signal or 0), parts.MCC, parts.MNC, parts.LAC),
        *(flag(record.main_power), flag(record.ignition)),
        *(f"{record.battery_volts or 0:.1f}", "000001", "0M"),
    ]


def _fallback(record: Record) -> list[str]:
    return [
        *(imei_of(record), *position(record), flag(record.fix), f"{record.speed_kmh or 0:.1f}"),
        *(parts.CELL, parts.LAC, stamp(record.time, "%d%m%Y,%H%M%S", UTC)),
    ]


def _alert(record: Record) -> list[str]:
    return [
        *(f"{parts.alert_id_of(record, KERALA_IDS):02}", imei_of(record), text(record.plate)),
        *(stamp(record.time, "%d%m%y,%H%M%S", IST), *position(record, "010.6f")),
    ]
