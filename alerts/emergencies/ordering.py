"""Where a report falls among a case's signals, when reports arrive in any order."""

from datetime import datetime, timedelta

from alerts.models import Emergency
from tracking.ingest.arrivals import Reading

# A device in emergency reports every 5 s, and one that only keeps its flag up every 2 minutes.
SIGNAL_GAP = timedelta(minutes=3)


def _is_after(reading: Reading, device_time: datetime | None, arrival: datetime) -> bool:
    """By the device's clock where both times are sound, and otherwise by arrival."""
    time = reading.trusted_time
    if time and device_time and time != device_time:
        return time > device_time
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
