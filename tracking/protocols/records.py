"""What a frame says, whichever protocol carried it."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum


class Kind(StrEnum):
    POSITION = "position"
    EMERGENCY = "emergency"
    LOGIN = "login"
    HEALTH = "health"
    ACK = "ack"
    ACTIVATION = "activation"
    HEALTH_CHECK = "health_check"
    SMS_ALERT = "sms_alert"
    ERROR = "error"


class Event(StrEnum):
    LOCATION = "location"
    POWER_CUT = "power_cut"
    POWER_RESTORED = "power_restored"
    BATTERY_LOW = "battery_low"
    BATTERY_OK = "battery_ok"
    IGNITION_ON = "ignition_on"
    IGNITION_OFF = "ignition_off"
    BOX_OPENED = "box_opened"
    EMERGENCY_ON = "emergency_on"
    EMERGENCY_OFF = "emergency_off"
    PARAMETER_CHANGED = "parameter_changed"
    HARSH_BRAKING = "harsh_braking"
    HARSH_ACCELERATION = "harsh_acceleration"
    RASH_TURNING = "rash_turning"
    WIRE_CUT = "wire_cut"
    OVERSPEED = "overspeed"
    GEOFENCE_ENTRY = "geofence_entry"
    GEOFENCE_EXIT = "geofence_exit"
    GEOFENCE_OVERSPEED = "geofence_overspeed"
    TILT = "tilt"
    IMPACT = "impact"


class Family(StrEnum):
    COMMA = "comma"
    FIXED_WIDTH = "fixed_width"
    SMS = "sms"


# Not frozen: a frozen dataclass costs several times as much to build, and one is built per frame.
@dataclass(slots=True)
class Record:
    """One message from a device. None means that the frame did not state the value clearly."""

    kind: Kind
    imei: str | None = None
    time: datetime | None = None
    fix: bool | None = None
    lat: float | None = None
    lon: float | None = None
    speed_kmh: float | None = None
    heading: float | None = None
    altitude_m: float | None = None
    satellites: int | None = None
    ignition: bool | None = None
    main_power: bool | None = None
    emergency: bool | None = None
    history: bool | None = None
    event: Event | None = None
    # Any panic signal: alert 10, type EA (unless with alert 11), EMR, or a raised flag on
    # anything but an OFF. It is set even where the fields contradict each other, and on an
    # error record whose remains look like a panic.
    panic: bool = False
    checksum_ok: bool | None = None
    main_volts: float | None = None
    battery_volts: float | None = None
    battery_percent: int | None = None
    signal: int | None = None
    plate: str | None = None
    firmware: str | None = None
    # The random code or activation key that an ACTVR, HCHKR or LGN echoes.
    code: str | None = None
    # The keys and values that an acknowledgement reports.
    parameters: dict[str, str] | None = None
    geofence_id: int | None = None
    family: Family = Family.COMMA
    reason: str | None = None
