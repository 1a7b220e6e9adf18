"""Makes a handed-over emergency an ordinary case, which has no device until one of ours signals."""

from dataclasses import dataclass
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from alerts.announcing import announce_case
from alerts.emergencies.along_with import gather_critical_alerts
from alerts.emergencies.editing import Refused, editing, log
from alerts.emergencies.opening import treat_as_real
from alerts.emergencies.stopping import withdraw_stop
from alerts.models import Emergency, Referral, Step
from alerts.visitors.telling import Fix, Telling
from alerts.visitors.vehicles import vehicle_for
from registry.locks import take_turn
from registry.models import Office, Vehicle
from tracking.models import LatestPosition
from tracking.places.gazetteer import describe_place

DELAYED_AFTER = timedelta(minutes=10)
# So that a sender which rewords its remarks at every retry cannot bury the timeline.
MOST_KEPT = 50


@dataclass(frozen=True)
class Sender:
    id: int
    name: str
    phone: str
    # Its staff get a visitor whose place says nothing better.
    office: Office


@transaction.atomic
def receive(sender: Sender, told: Telling) -> tuple[Referral, bool]:
    """Also says whether it is new. A repeat adds only what it says for the first time."""
    take_turn("referrals")
    referral = Referral.objects.filter(sender=sender.id, reference=told.reference).first()
    is_new = referral is None
    is_opening = False
    if referral is None:
        referral, is_opening = _refer(sender, told)
    with editing(Emergency.objects.all(), pk=referral.case_id) as case:
        if not is_new:
            _require_same_emergency(referral, case, told)
        if not case.is_closed:
            _add_details(referral, case, told)
            if told.fix and (is_new or told.fix.time or case.lat is None):
                _move(case, told.fix)
            if is_new:
                _alarm(case, is_opening)
    referral.case = case
    return referral, is_new


def report_position(referral: Referral, fix: Fix) -> None:
    with editing(Emergency.objects.all(), pk=referral.case_id) as case:
        if not case.is_closed:
            _move(case, fix)
    referral.case = case


def _refer(sender: Sender, told: Telling) -> tuple[Referral, bool]:
    """Also says whether it opened a case."""
    vehicle = vehicle_for(told, sender.office)
    referral = Referral(
        sender=sender.id,
        reference=told.reference,
        centre=sender.name,
        centre_phone=sender.phone,
        plate=told.plate,
    )
    case = vehicle.emergencies.select_for_update(no_key=True).unclosed().first()
    is_opening = case is None
    if case:
        log(case, Step.Kind.PRESSED_AGAIN, f"Also handed over by {referral}")
    else:
        case = _open(vehicle, told)
        log(case, Step.Kind.OPENED, f"Emergency handed over by {referral}")
    referral.case = case
    referral.save()
    return referral, is_opening


def _open(vehicle: Vehicle, told: Telling) -> Emergency:
    now = timezone.now()
    for stuck in vehicle.emergencies.select_for_update(no_key=True).stuck():
        stuck.stuck_until = None
        stuck.save()
        log(stuck, Step.Kind.NOTE, "No longer treated as stuck: a new case was opened")
        announce_case(stuck)
    case = Emergency(
        vehicle=vehicle,
        opened_at=now,
        last_signal_at=now,
        first_signal_time=told.pressed_at,
        delayed=told.pressed_at is not None and now - told.pressed_at > DELAYED_AFTER,
    )
    if marker := LatestPosition.objects.filter(vehicle=vehicle).first():
        case.lat, case.lon, case.fixed_at = marker.lat, marker.lon, marker.time
        case.place, case.located_at = describe_place(marker.lat, marker.lon), now
    case.save()
    return case


def _alarm(case: Emergency, is_opening: bool) -> None:
    """Whoever decided to stop the case, or took it for a test, did not know of this."""
    if case.is_stopping:
        withdraw_stop(case, "another centre has handed this emergency over")
    gather_critical_alerts(case, [])
    if is_opening or case.test_of_id:
        treat_as_real(case)
    case.alarming = True


def _require_same_emergency(referral: Referral, case: Emergency, told: Telling) -> None:
    """Taking another emergency for a repeat would lose it without a word."""
    is_other_vehicle = told.plate and referral.plate and told.plate != referral.plate
    is_later = case.closed_at and told.pressed_at and told.pressed_at > case.closed_at
    if is_other_vehicle or is_later:
        raise Refused("This reference is another emergency's. Send this one with a new reference.")


def _add_details(referral: Referral, case: Emergency, told: Telling) -> None:
    remarks = list(told.remarks)
    if told.plate and not referral.plate:
        referral.plate = told.plate
        remarks.append(f"The vehicle is {told.plate}")
        # A visitor's row serves this one case.
        Vehicle.with_visitors.filter(pk=case.vehicle_id, is_visiting=True).update(number=told.plate)
    for remark in remarks:
        if remark not in referral.remarks and len(referral.remarks) < MOST_KEPT:
            referral.remarks.append(remark)
            log(case, Step.Kind.NOTE, f"From {referral.centre}: {remark}")
    for contact in told.contacts:
        if contact not in referral.contacts and len(referral.contacts) < MOST_KEPT:
            referral.contacts.append(contact)
    referral.save()


def _move(case: Emergency, fix: Fix) -> None:
    """Every position joins the track once, and only the newest moves the case."""
    now = timezone.now()
    time = fix.time or now
    if case.frames.filter(device=None, time=time, lat=fix.lat, lon=fix.lon).exists():
        return
    case.frames.create(
        received_at=now,
        time=time,
        is_signal=False,
        lat=fix.lat,
        lon=fix.lon,
        speed_kmh=fix.speed_kmh,
    )
    if case.fixed_at is None or time >= case.fixed_at:
        case.lat, case.lon, case.speed_kmh = fix.lat, fix.lon, fix.speed_kmh
        case.place, case.located_at = describe_place(fix.lat, fix.lon), now
        case.has_fix = not fix.is_misdated
        case.fixed_at = None if fix.is_misdated else min(time, now)
