"""Where a report falls among a case's signals, when reports arrive in any order."""

from datetime import datetime, timedelta

from alerts.models import Emergency
from tracking.ingest.arrivals import Reading
from tracking.protocols.records import Event, Family, Kind

# A device in emergency reports every 5 s, and one that only keeps its flag up every 2 minutes.
SIGNAL_GAP = timedelta(minutes=3)
# Some vendors send routine reports, with the flag down or with none, between emergency frames.
FLAG_FLICKER = timedelta(seconds=30)
# A clock that was far ahead and is now on time has been set back, and its order means nothing.
FAR_AHEAD, ON_TIME = timedelta(seconds=30), timedelta(seconds=5)


def _is_after(reading: Reading, device_time: datetime | None, arrival: datetime) -> bool:
    """By the device's clock where both times are sound, and otherwise by arrival."""
    time = reading.trusted_time
    if time and device_time and time != device_time:
        was_ahead = device_time - arrival > FAR_AHEAD
        is_mended = abs(time - reading.received_at) < ON_TIME and not reading.is_stored_frame
        return time > device_time or (was_ahead and is_mended and reading.received_at > arrival)
    if reading.is_stored_frame:
        return time is not None and time == device_time
    return reading.received_at > arrival


def is_after_last_signal(case: Emergency, reading: Reading) -> bool:
    return _is_after(reading, case.last_signal_time, case.last_signal_at)


def is_after_off(case: Emergency, reading: Reading) -> bool:
    return case.off_at is not None and _is_after(reading, case.off_time, case.off_at)


def follows_a_gap(case: Emergency, reading: Reading) -> bool:
    time, last_time = reading.trusted_time, case.last_signal_time
    if time and last_time and time - last_time > SIGNAL_GAP:
        return True
    if reading.is_stored_frame:
        return False
    return reading.received_at - case.last_signal_at > SIGNAL_GAP


def closed_case_holding(vehicle_id: int, reading: Reading) -> Emergency | None:
    """The closed case that this signal was part of, if that is certain."""
    time = reading.trusted_time
    if time is None or reading.device is None:
        return None
    case = Emergency.objects.filter(
        vehicle_id=vehicle_id,
        device_id=reading.device.id,
        closed_at__isnull=False,
        first_signal_time__lte=time,
        off_time__gte=time,
    ).last()
    if case and case.button == Emergency.Button.FLAG_DOWN and follows_a_gap(case, reading):
        # Its real OFF is unknown, and a long silence may hold another emergency altogether.
        return None
    if case and case.off_time == time and not reading.is_stored_frame:
        # In the very second of the OFF it may be a new press, or come from a clock that stopped
        # with the fix. Only the same bytes again are surely a resend.
        is_resend = reading.has_fix and case.frames.filter(raw=reading.arrival.raw).exists()
        return case if is_resend else None
    return case


def continues_stuck_signal(case: Emergency, reading: Reading) -> bool:
    assert case.stuck_until
    if reading.received_at > case.stuck_until or follows_a_gap(case, reading):
        return False
    if reading.device is None or reading.device.id != case.device_id:
        return False
    if reading.is_stored_frame:
        time, first = reading.trusted_time, case.first_signal_time
        return bool(time and first and time >= first)
    return True


def is_new_press(case: Emergency, reading: Reading) -> bool:
    if case.button == Emergency.Button.ON:
        # The stop was decided before this silence, and must not end what may be a new emergency.
        if reading.is_stored_frame:
            return case.is_stopping and follows_a_gap(case, reading)
        return case.is_stopping and reading.received_at - case.last_signal_at > SIGNAL_GAP
    if not is_after_off(case, reading):
        return False
    flag_rose_again = reading.record.kind is Kind.POSITION and bool(reading.record.emergency)
    return (
        case.button == Emergency.Button.OFF or flag_rose_again or _outlasts_flicker(case, reading)
    )


def ends_signal(case: Emergency, reading: Reading) -> bool:
    """An OFF, or a live frame with the flag down, that is later than the last signal."""
    if reading.device is None or reading.device.id != case.device_id:
        return False
    if reading.is_off:
        is_news = case.button != Emergency.Button.OFF
    else:
        is_news = case.button == Emergency.Button.ON and _shows_flag_down(case, reading)
    return is_news and is_after_last_signal(case, reading)


def _shows_flag_down(case: Emergency, reading: Reading) -> bool:
    record = reading.record
    is_backlog = case.last_signal_time and not (reading.trusted_time or reading.time_suspect)
    if reading.is_stored_frame or is_backlog:
        return False
    if record.family is Family.FIXED_WIDTH and record.event is Event.LOCATION:
        # This protocol has no flag, but a device in emergency would have repeated it by now.
        return _outlasts_flicker(case, reading)
    return record.emergency is False


def _outlasts_flicker(case: Emergency, reading: Reading) -> bool:
    return reading.received_at - case.last_signal_at > FLAG_FLICKER
