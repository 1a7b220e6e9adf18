"""Packets of Kerala's fixed-width protocol."""

from collections.abc import Sequence

from tracking.protocols.clocks import IST
from tracking.protocols.encoding import parts
from tracking.protocols.encoding.parts import flag, imei_of, position, stamp, text
from tracking.protocols.events import GEOFENCE_EVENTS, KERALA_HEADERS, KERALA_IDS
from tracking.protocols.fixed_width import MAX_BATCH_ENTRIES
from tracking.protocols.records import Kind, Record

_REPORTS = (Kind.POSITION, Kind.EMERGENCY)
_TIME = "%d%m%y%H%M%S"
_CELL = f"{parts.MCC}{parts.MNC:x>3}{parts.LAC}{parts.CELL:0>9}"
_OPERATOR = f"{parts.OPERATOR:X<6}"
_VENDOR = f"{parts.VENDOR:0>6}"


def encode_fixed_width(record: Record, *, full: bool = False) -> bytes:
    """The packet that the record's kind and event call for; with `full`, a FUL packet."""
    imei = imei_of(record)
    if record.kind is Kind.LOGIN:
        return (
            f"LGN{imei}{text(record.code):0>16.16}{''.join(position(record, '010.6f'))}"
            f"{stamp(record.time, _TIME, IST)}{record.speed_kmh or 0:06.2f}"
        ).encode()
    if record.kind is Kind.HEALTH:
        return (
            f"HLM{_VENDOR}{_firmware(record)}{imei}020060{record.battery_percent or 0:03}"
            f"20000000000{stamp(record.time, _TIME, IST)}"
        ).encode()
    if record.kind not in (*_REPORTS, Kind.ACK):
        raise ValueError(f"The fixed-width protocol has no {record.kind} packet.")
    if full:
        covered = f"FUL{imei}25{_core(record)}{_full_tail(record)}".encode()
        return b"%b%08X" % (covered, sum(covered))
    alert_id = parts.alert_id_of(record, KERALA_IDS)
    header = next((name for name, ids in KERALA_HEADERS.items() if alert_id in ids), "ALT")
    ending = f"{parts.parameter_list(record)}*" if header == "ACK" else ""
    return f"{header}{imei}{_entry(record)}{ending}".encode()


def encode_batch(records: Sequence[Record]) -> bytes:
    if not 1 <= len(records) <= MAX_BATCH_ENTRIES:
        raise ValueError(f"A batch holds from 1 to {MAX_BATCH_ENTRIES} entries.")
    imei = imei_of(records[0])
    if any(record.imei != imei or record.kind not in _REPORTS for record in records):
        raise ValueError("A batch holds one device's positions and emergencies.")
    return f"BTH{imei}{len(records):03}{''.join(map(_entry, records))}".encode()


def _entry(record: Record) -> str:
    fence = f"{record.geofence_id or 0:05}" if record.event in GEOFENCE_EVENTS else ""
    alert_id = parts.alert_id_of(record, KERALA_IDS)
    return f"{alert_id:02}{_core(record)}{record.altitude_m or 0:07.2f}{_OPERATOR}{fence}"


def _core(record: Record) -> str:
    speed = record.speed_kmh or 0
    return (
        f"{'H' if record.history else 'L'}{flag(record.fix)}{stamp(record.time, _TIME, IST)}"
        f"{''.join(position(record, '010.6f'))}{_CELL}{speed:06.2f}{record.heading or 0:06.2f}"
        f"{record.satellites or 0:02}01{record.signal or 0:02}"
        f"{flag(record.ignition)}{flag(record.main_power)}{'M' if speed > 3 else 'H'}"
    )


def _firmware(record: Record) -> str:
    return f"{text(record.firmware, '1.0.00'):0>6.6}"


def _full_tail(record: Record) -> str:
    return (
        f"{_VENDOR}{_firmware(record)}{text(record.plate):0>16.16}{record.altitude_m or 0:07.2f}"
        f"01{_OPERATOR}{'0' * 60}{record.main_volts or 0:05.1f}{record.battery_volts or 0:05.1f}"
        "C0000000001"
    )
