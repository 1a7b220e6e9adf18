"""Opens a case."""

from datetime import timedelta

from django.utils import timezone

from alerts import texts
from alerts.emergencies.editing import log
from alerts.emergencies.forwarding import start_forward
from alerts.emergencies.stopping import start_stop
from alerts.emergencies.trials import tagging_under_test
from alerts.emergencies.whereabouts import copy_earlier_track, locate_at_opening
from alerts.models import Emergency, Policy, Step, StopReason
from registry.models import Vehicle
from tracking.history.reading import emergency_end_after
from tracking.ingest.arrivals import Reading
from tracking.protocols.records import Event

FALSE_ALARM_MEMORY = timedelta(days=30)
FALSE_ALARMS = (StopReason.ACCIDENTAL_PRESS, StopReason.FITMENT_ISSUE, StopReason.DEVICE_FAULT)


def open_case(vehicle: Vehicle, reading: Reading, cause: str = "Panic button pressed") -> Emergency:
    assert reading.device
    case = Emergency(
        # A synthetic panic's vehicle has a negative id, and its case takes no real number.
        pk=vehicle.pk if vehicle.pk < 0 else None,
        vehicle=vehicle,
        device_id=reading.device.id,
        delayed=reading.is_stored_frame,
        opened_at=reading.received_at,
        last_signal_at=reading.received_at,
        first_signal_time=reading.trusted_time,
        last_signal_time=reading.trusted_time,
        recent_false_alarms=vehicle.emergencies.filter(
            stop_reason__in=FALSE_ALARMS, closed_at__gte=timezone.now() - FALSE_ALARM_MEMORY
        ).count(),
    )
    locate_at_opening(case, reading)
    case.save()
    log(case, Step.Kind.OPENED, _opening_line(case, cause))
    if reading.is_from_foreign_number:
        sender = reading.arrival.peer
        log(case, Step.Kind.NOTE, f"It came by SMS from {sender}, which is not the device's SIM")
    copy_earlier_track(case, reading)
    if case.delayed and case.first_signal_time:
        _note_if_already_over(case)
    if tagging := reading.record.panic and tagging_under_test(vehicle.pk, reading):
        case.test_of, tagging.test_pressed_at = tagging, reading.received_at
        tagging.save(update_fields=["test_pressed_at"])
        start_stop(case, StopReason.TEST, "in the fitter's window", actor=tagging.test_armed_by)
    else:
        _raise_alarm(case)
    return case


def treat_as_real(case: Emergency) -> None:
    """For what was taken for a test, once its stop has been withdrawn."""
    case.test_of, case.responded_at = None, None
    _raise_alarm(case)


def _raise_alarm(case: Emergency) -> None:
    case.alarming = True
    texts.tell_permit_holder_of_panic(case)
    if Policy.current().mode == Policy.Mode.DIRECT:
        start_forward(case, "Forwarding to ERSS (direct forward)")


def _opening_line(case: Emergency, cause: str) -> str:
    if case.delayed:
        pressed = case.first_signal_time
        when = texts.local_time(pressed) if pressed else "an unknown time"
        cause = f"{cause} at {when}; the signal was stored and has only now arrived"
    if not case.place:
        return f"{cause}. No position is known"
    return f"{cause}. {'At' if case.has_fix else 'No fix; last known at'} {case.place}"


def _note_if_already_over(case: Emergency) -> None:
    """Stored frames often come newest first, so the OFF may be here before its panic."""
    assert case.first_signal_time
    assert case.device_id
    if end := emergency_end_after(case.device_id, case.first_signal_time):
        is_off = end.event == Event.EMERGENCY_OFF
        case.button = Emergency.Button.OFF if is_off else Emergency.Button.FLAG_DOWN
        case.off_time, case.off_at = end.time, case.opened_at
        when = texts.local_time(end.time)
        log(case, Step.Kind.DEVICE_OFF, f"The device had left emergency by {when}")
