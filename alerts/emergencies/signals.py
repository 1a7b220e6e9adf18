"""What one vehicle's reports do to its cases. Applying a report twice changes nothing."""

from collections.abc import Sequence

from django.db import transaction

from alerts import texts
from alerts.announcing import announce_case
from alerts.emergencies import ordering
from alerts.emergencies.along_with import alerts_count_from, gather_critical_alerts
from alerts.emergencies.editing import last_step_is, log
from alerts.emergencies.opening import open_case, treat_as_real
from alerts.emergencies.stopping import confirm_stop, withdraw_stop
from alerts.emergencies.whereabouts import EARLIER_TRACK, follow, frame_for
from alerts.models import CaseFrame, Emergency, Step
from registry.models import Vehicle
from tracking.ingest.arrivals import Reading
from tracking.protocols.records import Event

Button = Emergency.Button

ACCIDENT_SIGNS = (Event.TILT, Event.IMPACT)


@transaction.atomic
def apply_reports(vehicle_id: int, readings: Sequence[Reading]) -> None:
    # The vehicle's lock makes the lanes, and other ingest processes, take turns.
    vehicle = Vehicle.objects.select_for_update(no_key=True).get(pk=vehicle_id)
    cases = vehicle.emergencies.select_for_update(no_key=True)
    watch = VehicleCases(vehicle, cases.unclosed().first(), cases.stuck().first())
    done = reports_applied(readings)
    for reading in readings:
        if reading.key not in done:
            watch.apply(reading)
    if case := watch.open:
        gather_critical_alerts(case, readings)
        if case.test_of_id and not case.is_stopping:
            treat_as_real(case)
            case.save()


def reports_applied(readings: Sequence[Reading]) -> set[tuple[object, ...]]:
    """The keys of those that a case has already."""
    copies = CaseFrame.objects.filter(
        device_id__in={reading.device.id for reading in readings if reading.device},
        received_at__in={reading.received_at for reading in readings},
    )
    return set(copies.values_list("device_id", "received_at", "index"))


class VehicleCases:
    """A vehicle's open case and its stuck one, both locked."""

    def __init__(self, vehicle: Vehicle, open: Emergency | None, stuck: Emergency | None) -> None:
        self.vehicle = vehicle
        self.open = open
        self.stuck = stuck

    def apply(self, reading: Reading) -> None:
        case = self.open
        if case:
            before = (case.state, case.button, case.alarming)
            self._apply_to_open(case, reading)
            if (case.state, case.button, case.alarming) != before:
                announce_case(case)
        else:
            case = self._apply_to_closed(reading)
        if case and reading.received_at >= case.opened_at - EARLIER_TRACK:
            frame_for(case, reading).save()
            case.save()

    def _apply_to_open(self, case: Emergency, reading: Reading) -> None:
        follow(case, reading)
        if case.is_stopping and _is_new_accident(case, reading):
            _alarm_again(case, f"the device reported {reading.record.event}")
        if reading.record.panic:
            _join(case, reading)
        elif ordering.ends_signal(case, reading):
            _mark_off(case, reading)
            if case.is_stopping:
                confirm_stop(case)
                self.open = None
            elif not last_step_is(case, Step.Kind.DEVICE_OFF):
                text = "The device left emergency by itself. The case stays open"
                log(case, Step.Kind.DEVICE_OFF, text)

    def _apply_to_closed(self, reading: Reading) -> Emergency | None:
        stuck = self.stuck
        if stuck and _is_accident_since_closure(stuck, reading):
            return self._open(reading, "Tilt or impact while the panic signal was stuck on")
        if reading.record.panic:
            if stuck and ordering.continues_stuck_signal(stuck, reading):
                note_signal(stuck, reading)
                return stuck
            if earlier := ordering.closed_case_holding(self.vehicle.pk, reading):
                note_signal(earlier, reading)
                return earlier
            return self._open(reading)
        if stuck and ordering.ends_signal(stuck, reading):
            _mark_off(stuck, reading)
            self._unstick("The device has left emergency, and is no longer stuck")
            return stuck
        return None

    def _open(self, reading: Reading, *cause: str) -> Emergency:
        if self.stuck:
            self._unstick("No longer treated as stuck: a new case was opened")
        self.open = open_case(self.vehicle, reading, *cause)
        announce_case(self.open)
        return self.open

    def _unstick(self, text: str) -> None:
        assert self.stuck
        self.stuck.stuck_until = None
        self.stuck.save()
        log(self.stuck, Step.Kind.NOTE, text)
        announce_case(self.stuck)
        self.stuck = None


def _alarm_again(case: Emergency, because: str) -> None:
    """Something has come that whoever decided the case did not know."""
    if case.is_stopping:
        withdraw_stop(case, because)
    case.alarming = True


def _join(case: Emergency, reading: Reading) -> None:
    if case.test_of_id and (reading.is_stored_frame or reading.is_from_foreign_number):
        _alarm_again(case, "this signal may not be the fitter's")
    if ordering.is_new_press(case, reading):
        _alarm_again(case, "the button was pressed again")
        log(case, Step.Kind.PRESSED_AGAIN, "Panic button pressed again")
    if ordering.is_after_off(case, reading):
        case.button, case.off_time, case.off_at = Button.ON, None, None
    time, first = reading.trusted_time, case.first_signal_time
    if time and first and first - time > ordering.SIGNAL_GAP:
        is_known = last_step_is(case, Step.Kind.STORED_SIGNAL)
        if not (is_known or ordering.closed_case_holding(case.vehicle_id, reading)):
            _alarm_again(case, "an earlier press has come to light")
            text = f"A signal from an earlier press, at {texts.local_time(time)}, has now arrived"
            log(case, Step.Kind.STORED_SIGNAL, text)
    elif time:
        case.delayed |= first is None and _completes_stored_frame(case, reading)
        case.first_signal_time = min(time, first or time)
    note_signal(case, reading)


def _completes_stored_frame(case: Emergency, reading: Reading) -> bool:
    """Whether the case was opened by this frame's beginning, before it said that it was stored."""
    opening = case.frames.filter(is_signal=True).values_list("raw", flat=True).first()
    return bool(reading.is_stored_frame and opening and reading.arrival.raw.startswith(opening))


def note_signal(case: Emergency, reading: Reading) -> None:
    if ordering.is_after_last_signal(case, reading):
        assert reading.device
        case.device_id = reading.device.id
        case.last_signal_time = reading.trusted_time
        case.last_signal_at = max(case.last_signal_at, reading.received_at)


def _mark_off(case: Emergency, reading: Reading) -> None:
    case.button = Button.OFF if reading.is_off else Button.FLAG_DOWN
    case.off_time, case.off_at = reading.trusted_time, reading.received_at


def _is_new_accident(case: Emergency, reading: Reading) -> bool:
    """A tilt is reported for as long as it lasts, but each impact is another blow."""
    event = reading.record.event
    is_known = event is Event.TILT and event in case.critical_kinds
    return event in ACCIDENT_SIGNS and not is_known and reading.moment >= alerts_count_from(case)


def _is_accident_since_closure(case: Emergency, reading: Reading) -> bool:
    assert case.closed_at
    moment = reading.time if reading.is_stored_frame else reading.received_at
    return reading.record.event in ACCIDENT_SIGNS and moment > case.closed_at
