"""What one vehicle's reports do to its cases. Applying a report twice changes nothing."""

from collections.abc import Sequence
from datetime import timedelta

from django.db import transaction

from alerts import texts
from alerts.announcing import announce_case
from alerts.emergencies import ordering
from alerts.emergencies.editing import last_step_is, log
from alerts.emergencies.opening import open_case, treat_as_real
from alerts.emergencies.stopping import confirm_stop, withdraw_stop
from alerts.emergencies.whereabouts import EARLIER_TRACK, copy_frame, follow
from alerts.models import Alert, CaseFrame, Emergency, Step
from registry.models import Vehicle
from tracking.ingest.arrivals import Reading

Button = Emergency.Button

ACCIDENT_SIGNS = frozenset[str]([Alert.Kind.TILT, Alert.Kind.IMPACT])
# A critical alert this long before the press still happened "along with" it (SOP use case 3).
ALONG_WITH = timedelta(minutes=5)
# Some vendors keep the flag down in routine reports between their emergency frames.
FLAG_FLICKER = timedelta(seconds=30)


@transaction.atomic
def apply_reports(vehicle_id: int, readings: Sequence[Reading]) -> None:
    # The vehicle's lock makes the lanes, and other ingest processes, take turns.
    vehicle = Vehicle.objects.select_for_update(no_key=True).get(pk=vehicle_id)
    cases = vehicle.emergencies.select_for_update(no_key=True)
    watch = VehicleCases(vehicle, cases.unclosed().first(), cases.stuck().first())
    done = set(
        CaseFrame.objects.filter(
            device_id__in={reading.device.id for reading in readings if reading.device},
            received_at__in={reading.received_at for reading in readings},
        ).values_list("received_at", "index")
    )
    for reading in readings:
        if (reading.received_at, reading.index) not in done:
            watch.apply(reading)
    if case := watch.open:
        _gather_critical_alerts(case, readings)
        if case.test_of_id and not case.is_stopping:
            treat_as_real(case)
            case.save()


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
            copy_frame(case, reading)
            case.save()

    def _apply_to_open(self, case: Emergency, reading: Reading) -> None:
        follow(case, reading)
        if reading.record.panic:
            _join(case, reading)
        elif _ends_signal(case, reading):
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
                _note_signal(stuck, reading)
                return stuck
            return ordering.closed_case_holding(self.vehicle.pk, reading) or self._open(reading)
        if stuck and _ends_signal(stuck, reading):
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


def _join(case: Emergency, reading: Reading) -> None:
    if _is_new_press(case, reading):
        if case.is_stopping:
            withdraw_stop(case, "the button was pressed again")
        log(case, Step.Kind.PRESSED_AGAIN, "Panic button pressed again")
        case.alarming = True
    if ordering.is_after_off(case, reading):
        case.button, case.off_time, case.off_at = Button.ON, None, None
    time, first = reading.trusted_time, case.first_signal_time
    if time and first and first - time > ordering.SIGNAL_GAP:
        if not last_step_is(case, Step.Kind.STORED_SIGNAL):
            text = f"A signal from an earlier press, at {texts.local_time(time)}, has now arrived"
            log(case, Step.Kind.STORED_SIGNAL, text)
    elif time:
        case.first_signal_time = min(time, first or time)
    _note_signal(case, reading)


def _is_new_press(case: Emergency, reading: Reading) -> bool:
    if case.button == Button.ON:
        # The stop was decided before this silence, and must not end what may be a new emergency.
        return case.is_stopping and ordering.follows_a_gap(case, reading)
    if not ordering.is_after_off(case, reading):
        return False
    return case.button == Button.OFF or reading.received_at - case.last_signal_at > FLAG_FLICKER


def _note_signal(case: Emergency, reading: Reading) -> None:
    if ordering.is_after_last_signal(case, reading):
        assert reading.device
        case.device_id = reading.device.id
        case.last_signal_time = reading.trusted_time
        case.last_signal_at = max(case.last_signal_at, reading.received_at)


def _ends_signal(case: Emergency, reading: Reading) -> bool:
    """An OFF, or a live frame with the flag down, that is later than the last signal."""
    flag_is_down = reading.record.emergency is False and not reading.is_stored_frame
    is_news = case.button == Button.ON or (reading.is_off and case.button == Button.FLAG_DOWN)
    return (
        (reading.is_off or flag_is_down)
        and is_news
        and reading.device is not None
        and reading.device.id == case.device_id
        and ordering.is_after_last_signal(case, reading)
    )


def _mark_off(case: Emergency, reading: Reading) -> None:
    case.button = Button.OFF if reading.is_off else Button.FLAG_DOWN
    case.off_time, case.off_at = reading.trusted_time, reading.received_at


def _is_accident_since_closure(case: Emergency, reading: Reading) -> bool:
    assert case.closed_at
    moment = reading.time if reading.is_stored_frame else reading.received_at
    return reading.record.event in ACCIDENT_SIGNS and moment > case.closed_at


def _gather_critical_alerts(case: Emergency, readings: Sequence[Reading]) -> None:
    """From the table and from these readings, since a panic may overtake the alert before it."""
    since = min(case.first_signal_time or case.opened_at, case.opened_at) - ALONG_WITH
    if case.test_of_id:
        # Fitting a device tilts it and cuts its power, so only what follows the press counts.
        since = case.opened_at
    kinds = set(case.vehicle.alerts.filter(last_at__gte=since).values_list("kind", flat=True))
    kinds.update(
        str(reading.record.event)
        for reading in readings
        if (reading.trusted_time or reading.received_at) >= since
    )
    new = [kind for kind in Alert.Kind if kind in kinds and kind not in case.critical_kinds]
    if not new:
        return
    for kind in new:
        case.critical_kinds.append(kind.value)
        log(case, Step.Kind.CRITICAL_ALERT, f"Critical alert along with the panic: {kind.label}")
        if case.is_stopping and kind in ACCIDENT_SIGNS:
            withdraw_stop(case, f"the device reported {kind.label.lower()}")
    # The next step has changed to "forward now", and whoever holds the case must notice.
    case.alarming = case.alarming or case.state == Emergency.State.OPEN
    case.save()
    announce_case(case)
