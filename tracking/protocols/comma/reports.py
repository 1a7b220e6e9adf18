"""Reads a position report or an emergency message whose layout is known."""

import re

from tracking.protocols import values
from tracking.protocols.clocks import read_time
from tracking.protocols.comma.layouts import Layout
from tracking.protocols.events import settle_event, spelled_type
from tracking.protocols.profiles import Profile
from tracking.protocols.records import Event, Kind, Record
from tracking.protocols.values import FIXES, FLAGS, count, number

_HISTORY = {"L": False, "NM": False, "H": True, "SP": True}
_STORED_LOCATION_ID = 2
_JOINED_POSITION = re.compile(r"([0-9]+\.[0-9]+) ?([NS])[ ,]?([0-9]+\.[0-9]+) ?([EW])")


def read_report(fields: list[str], layout: Layout, profile: Profile) -> Record:
    """`fields` ends with an extra empty one, which stands for whatever the layout lacks."""
    (
        imei, packet_type, alert, status, plate, firmware, fix,
        latitude, north_south, longitude, east_west, speed, heading, satellites, altitude,
        ignition, main_power, main_volts, battery_volts, emergency, signal,
    ) = layout.pick(fields)  # fmt: skip
    if layout.has_odd_position:
        lat, lon = read_odd_position(latitude, north_south, longitude, east_west)
    else:
        lat, lon = values.coordinates(latitude, north_south, longitude, east_west)
    # Positional, in the order of Record's fields: keywords would cost a tenth of the frame's time.
    record = Record(
        Kind.POSITION,
        imei or None,
        read_time([fields[place] for place in layout.stamp], profile.clock),
        FIXES.get(fix),
        lat,
        lon,
        number(speed, values.MAX_SPEED_KMH),
        number(heading, values.MAX_HEADING),
        number(altitude, values.MAX_ALTITUDE_M, values.MIN_ALTITUDE_M),
        count(satellites, values.MAX_SATELLITES),
        FLAGS.get(ignition),
        FLAGS.get(main_power),
        FLAGS.get(emergency),
        _HISTORY.get(status.upper()),
    )
    record.main_volts = number(main_volts, values.MAX_MAIN_VOLTS)
    record.battery_volts = number(battery_volts, values.MAX_BATTERY_VOLTS)
    record.signal = count(signal, values.MAX_SIGNAL)
    record.plate = values.plate(plate)
    record.firmware = values.printable(firmware)
    packet_type, alert_id = packet_type.upper(), count(alert, 999)
    if len(packet_type) > 2:
        packet_type, alert_id = spelled_type(packet_type, alert_id)
    if record.history is None and alert_id == _STORED_LOCATION_ID:
        record.history = True
    settle_event(record, packet_type, alert_id, profile.alert_ids)
    if layout.is_emergency and record.event in (None, Event.EMERGENCY_ON, Event.EMERGENCY_OFF):
        record.kind = Kind.EMERGENCY
        # An emergency message whose type is lost is a panic until shown otherwise.
        record.emergency = record.panic = record.event is not Event.EMERGENCY_OFF
    return record


def read_odd_position(
    latitude: str, north_south: str, longitude: str, east_west: str
) -> tuple[float, float] | tuple[None, None]:
    """Reads coordinates that may be joined to their hemispheres, or may not be numbers."""
    both = f"{latitude},{longitude}".upper()
    if joined := _JOINED_POSITION.match(both):
        return values.coordinates(*joined.groups())
    return values.coordinates(
        values.digits_only(latitude), north_south, values.digits_only(longitude), east_west
    )
