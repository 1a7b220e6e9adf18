"""A month of closed panics, and the idle and unfitted vehicles that reports exist to find.

All is written straight in, so nothing goes to ERSS or by SMS.
"""

import random
from datetime import datetime, timedelta

from django.utils import timezone
from stdnum import luhn

from alerts.emergencies.sop import FORWARDED_STATUS
from alerts.models import Emergency, Step, StopReason
from registry.days import start_of
from registry.helpdesk.story import add_entry
from registry.models import Device, Esim, Fitment, Office, Owner, Permit, User, Vehicle
from registry.models.helpdesk import TIME_TO_RESOLVE, Complaint, ComplaintEntry
from tracking.models import DeviceStatus, Transport
from tracking.models.health import DeviceWatch
from tracking.places.gazetteer import describe_place
from vlts.demo.meghalaya import ROADS

Kind = Step.Kind
OWNER = "Demo Idle Fleet (made up)"
SILENT_DAYS = (2, 2, 4, 9, 12, 35)
UNFITTED, CASES = 12, 90
HOURS_TO_RESOLVE = (5, 19, 30, 41, 55, 76)
REASONS = {
    StopReason.ACCIDENTAL_PRESS: 60,
    StopReason.FITMENT_ISSUE: 12,
    StopReason.DEVICE_FAULT: 14,
    StopReason.HELP_ARRIVED: 14,
}


def seed() -> None:
    simulated = Fitment.objects.filter(vehicle__number__regex=r"^ML\d\dDM\d+$").order_by("pk")
    fleet = list(simulated.select_related("vehicle__office", "device__model")[:200])
    if not fleet or Owner.objects.filter(name=OWNER).exists():
        return
    chance = random.Random(140)
    vehicles = _vehicles(len(SILENT_DAYS) + UNFITTED)
    for number, (vehicle, days) in enumerate(zip(vehicles, SILENT_DAYS, strict=False)):
        _fall_silent(vehicle, days, like=fleet[number % len(fleet)])
    for number, hours in enumerate(HOURS_TO_RESOLVE):
        _mended(chance.choice(fleet), days_ago=5 + 4 * number, hours=hours)
    _cases(fleet, chance)


def _vehicles(count: int) -> list[Vehicle]:
    owner = Owner.objects.create(name=OWNER, mobile="9000400001")
    offices = [Office.objects.get(code=code) for code in ("ML05", "ML08", "ML05", "ML04", "ML10")]
    categories = Vehicle.Category.values[:4]
    return Vehicle.objects.bulk_create(
        Vehicle(
            number=f"{offices[serial % len(offices)].code}ID{serial + 1:04}",
            office=offices[serial % len(offices)],
            category=categories[serial % len(categories)],
            owner=owner,
        )
        for serial in range(count)
    )


def _fall_silent(vehicle: Vehicle, days: int, like: Fitment) -> None:
    now, serial = timezone.now(), vehicle.number[-4:]
    body = f"9914000200{serial}"
    imei = f"{body}{luhn.calc_check_digit(body)}"
    device = Device.objects.create(imei=imei, model=like.device.model, dealer_id=like.dealer_id)
    ends = timezone.localdate() + timedelta(days=20 - 2 * days)
    Esim.objects.create(
        device=device,
        iccid=f"899100000000200{serial}",
        sim1=f"575000200{serial}",
        valid_until=ends,
        reminded_on=ends,
        status_due_at=now + timedelta(days=365),
    )
    Permit.objects.create(
        vehicle=vehicle,
        number=f"DEMO/IDLE/{serial}",
        kind="Contract carriage",
        valid_from=ends - timedelta(days=1825),
        valid_until=ends + timedelta(days=10),
    )
    fitted_at = now - timedelta(days=60 + 5 * days)
    times = dict.fromkeys(("fitted_at", "activated_at", "approved_at"), fitted_at)
    Fitment.objects.create(vehicle=vehicle, device=device, dealer_id=like.dealer_id, **times)
    heard_at = now - timedelta(days=days, hours=3)
    DeviceStatus.objects.create(
        device=device, last_contact_at=heard_at, transport=Transport.TCP, peer="127.0.0.1"
    )
    DeviceWatch.objects.create(
        device=device, silence_told_at=now, check_due_at=now + timedelta(days=365)
    )


def _mended(fitment: Fitment, days_ago: int, hours: int) -> None:
    opened_at = timezone.now() - timedelta(days=days_ago)
    resolved_at = opened_at + timedelta(hours=hours)
    complaint = Complaint.objects.create(
        title="The panic button sticks",
        channel=Complaint.Channel.PHONE,
        state=Complaint.State.RESOLVED,
        vehicle=fitment.vehicle,
        device=fitment.device,
        dealer_id=fitment.dealer_id,
        manufacturer_id=fitment.device.model.manufacturer_id,
        opened_at=opened_at,
        due_at=opened_at + TIME_TO_RESOLVE,
        resolved_at=resolved_at,
    )
    for kind, text, at in (
        (ComplaintEntry.Kind.OPENED, "A made-up complaint.", opened_at),
        (ComplaintEntry.Kind.RESOLVED, "The button was replaced.", resolved_at),
    ):
        add_entry(complaint, kind, text, author_name="Demo")
        complaint.entries.filter(kind=kind).update(created_at=at)


def _cases(fleet: list[Fitment], chance: random.Random) -> None:
    staff = list(User.objects.filter(username__in=["operator", "supervisor"]).order_by("username"))
    # One maker's buttons are the worse, so that the scorecard has something to say.
    worse = fleet[0].device.model.manufacturer_id
    weights = [3 if each.device.model.manufacturer_id == worse else 1 for each in fleet]
    today = start_of(timezone.localdate())
    times = [
        today - timedelta(days=chance.randint(1, 29)) + timedelta(hours=chance.uniform(5, 22))
        for _ in range(CASES)
    ]
    stories = [
        _story(chance.choices(fleet, weights)[0], at, chance.choices(staff, [3, 1])[0], chance)
        for at in sorted(times)
    ]
    Emergency.objects.bulk_create(case for case, _ in stories)
    Step.objects.bulk_create(step for _, steps in stories for step in steps)


def _story(
    fitment: Fitment, at: datetime, user: User, chance: random.Random
) -> tuple[Emergency, list[Step]]:
    [reason] = chance.choices(list(REASONS), list(REASONS.values()))
    roads = [road for road in ROADS if road.office == fitment.vehicle.office.code] or ROADS
    lat, lon = chance.choice(chance.choice(roads).points)
    case = Emergency(
        vehicle=fitment.vehicle,
        device=fitment.device,
        state=Emergency.State.CLOSED,
        button=Emergency.Button.OFF,
        alarming=False,
        claimed_by=user,
        stop_reason=reason,
        lat=lat,
        lon=lon,
        has_fix=True,
        place=describe_place(lat, lon),
        **dict.fromkeys(("opened_at", "last_signal_at", "fixed_at", "located_at"), at),
    )
    steps: list[Step] = []

    def then(after_s: float, kind: str, text: str, actor: User | None = None) -> datetime:
        moment = (steps[-1].at if steps else at) + timedelta(seconds=after_s)
        who = {"actor": actor, "actor_name": str(actor or "")}
        steps.append(Step(emergency=case, at=moment, kind=kind, text=text, **who))
        return moment

    then(0, Kind.OPENED, "Panic button pressed (a made-up case)")
    then(chance.uniform(5, 40), Kind.CLAIMED, "Claimed", user)
    case.responded_at = then(chance.expovariate(1 / 100), Kind.CALL_ANSWERED, "Call answered", user)
    if reason == StopReason.HELP_ARRIVED:
        then(chance.uniform(20, 90), Kind.FORWARDING, "Forward to ERSS requested", user)
        case.forwarded_at = then(2, Kind.FORWARDED, FORWARDED_STATUS)
    wait_s = chance.uniform(480, 1400) if case.forwarded_at else chance.uniform(30, 200)
    then(wait_s, Kind.STOP_INITIATED, f"Stop initiated ({reason.label})", user)
    case.off_at = then(4, Kind.DEVICE_OFF, "Emergency OFF received from the device")
    case.closed_at = then(0, Kind.CLOSED, "Closed")
    return case, steps
