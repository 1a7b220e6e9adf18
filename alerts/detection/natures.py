"""How each kind of alert begins, goes on and ends."""

from dataclasses import dataclass
from enum import Enum, auto

from alerts.models import Alert

Kind = Alert.Kind
SECOND_US = 1_000_000
MINUTE_US = 60 * SECOND_US
# A condition that was over, and is back within this, is still the same alert.
RETURNS_WITHIN_US = 5 * MINUTE_US
# Devices repeat an SMS every 30 minutes, and a parked one reports hourly.
REPEATS_WITHIN_US = 35 * MINUTE_US
WAKES_WITHIN_US = 70 * MINUTE_US


class Proof(Enum):
    """What shows that a frame was no jump, spike or drift."""

    THE_DEVICES_WORD = auto()
    A_SECOND_FRAME = auto()
    MOTION_OR_DWELL = auto()
    TRAVEL = auto()


@dataclass(frozen=True, slots=True)
class Nature:
    proof: Proof
    # With no word of it for this long it is over. 0 for what happens in a moment.
    quiet_us: int
    # Whether one frame will do, if those around it show that the vehicle drove through.
    by_passing: bool = False
    # The device says it once, and it holds until the device says otherwise.
    is_said_once: bool = False
    returns_within_us: int = RETURNS_WITHIN_US


# One trail follows a vehicle in and out of a geofence, and raises both entries and exits.
PRESENCE = "presence"
_BLOW = Nature(Proof.THE_DEVICES_WORD, 0, returns_within_us=REPEATS_WITHIN_US)
_JOLT = Nature(Proof.THE_DEVICES_WORD, 0)
_REPEATED = Nature(Proof.THE_DEVICES_WORD, REPEATS_WITHIN_US)
_SAID_ONCE = Nature(Proof.THE_DEVICES_WORD, REPEATS_WITHIN_US, is_said_once=True)
NATURES: dict[str, Nature] = {
    Kind.OVERSPEED: Nature(Proof.A_SECOND_FRAME, RETURNS_WITHIN_US),
    Kind.GEOFENCE_OVERSPEED: Nature(Proof.A_SECOND_FRAME, RETURNS_WITHIN_US, by_passing=True),
    Kind.RESTRICTED_AREA: Nature(Proof.MOTION_OR_DWELL, WAKES_WITHIN_US, by_passing=True),
    Kind.ROUTE_DEVIATION: Nature(Proof.MOTION_OR_DWELL, WAKES_WITHIN_US),
    # A halt for tea does not make two journeys.
    Kind.OUTSIDE_HOURS: Nature(Proof.TRAVEL, 30 * MINUTE_US, returns_within_us=30 * MINUTE_US),
    PRESENCE: Nature(Proof.MOTION_OR_DWELL, WAKES_WITHIN_US, by_passing=True),
    Kind.POWER_CUT: _SAID_ONCE,
    Kind.BATTERY_LOW: _SAID_ONCE,
    Kind.TILT: _REPEATED,
    Kind.WIRE_CUT: _REPEATED,
    Kind.BOX_OPENED: _REPEATED,
    Kind.IMPACT: _BLOW,
    Kind.HARSH_BRAKING: _JOLT,
    Kind.HARSH_ACCELERATION: _JOLT,
    Kind.RASH_TURNING: _JOLT,
}
SPEED_KINDS = frozenset({Kind.OVERSPEED, Kind.GEOFENCE_OVERSPEED})
# The events that end a condition.
ENDS: dict[str, str] = {Kind.POWER_RESTORED: Kind.POWER_CUT, Kind.BATTERY_OK: Kind.BATTERY_LOW}
FOR_THE_RECORD = frozenset({*ENDS, Kind.IGNITION_ON, Kind.IGNITION_OFF, Kind.PARAMETER_CHANGED})
