"""A made-up month of alerts, written straight in so that no rule tells anyone of them."""

import random
from datetime import datetime, timedelta

from django.utils import timezone

from alerts.detection.natures import FOR_THE_RECORD, NATURES, Kind
from alerts.models.alerts import Alert, AlertNote
from registry.models import Fitment, User
from vlts.demo.meghalaya import ROADS

SIMULATED_NUMBER = r"^ML\d\dDM"
MOST_VEHICLES, ALERTS_EACH = 60, 6
# How common each is, against the others.
KINDS = {
    Kind.OVERSPEED: 9,
    Kind.HARSH_BRAKING: 4,
    Kind.HARSH_ACCELERATION: 2,
    Kind.RASH_TURNING: 2,
    Kind.ROUTE_DEVIATION: 3,
    Kind.OUTSIDE_HOURS: 2,
    Kind.NO_DATA: 2,
    Kind.POWER_CUT: 2,
    Kind.IGNITION_ON: 2,
    Kind.IGNITION_OFF: 2,
    Kind.BATTERY_LOW: 1,
    Kind.BOX_OPENED: 1,
    Kind.WIRE_CUT: 1,
    Kind.TILT: 1,
    Kind.IMPACT: 1,
}
LEFT_WAITING_FOR = timedelta(days=3)


def seed() -> None:
    if Alert.objects.filter(vehicle__number__regex=SIMULATED_NUMBER).exists():
        return
    simulated = Fitment.objects.filter(vehicle__number__regex=SIMULATED_NUMBER)
    chance, operator = random.Random(140), User.objects.get(username="operator")
    now = timezone.now()
    alerts = [
        _alert(fitment, chance, operator, now)
        for fitment in simulated.select_related("vehicle__office").order_by("pk")[:MOST_VEHICLES]
        for _ in range(ALERTS_EACH)
    ]
    Alert.objects.bulk_create(sorted(alerts, key=lambda alert: alert.raised_at))
    text = "A made-up note: phoned the owner, who will look into it."
    AlertNote.objects.bulk_create(
        AlertNote(alert=alert, author=operator, written_at=alert.closed_at, text=text)
        for alert in alerts
        if alert.closed_at and alert.is_critical
    )


def _alert(fitment: Fitment, chance: random.Random, operator: User, now: datetime) -> Alert:
    [kind] = chance.choices(list(KINDS), list(KINDS.values()))
    roads = [road for road in ROADS if road.office == fitment.vehicle.office.code]
    lat, lon = chance.choice(chance.choice(roads or ROADS).points)
    began = now - timedelta(hours=12, seconds=chance.randrange(29 * 86_400))
    count = chance.randint(2, 15) if kind in NATURES and NATURES[kind].quiet_us else 1
    lasted = timedelta(hours=5) if kind == Kind.NO_DATA else timedelta(seconds=20 * (count - 1))
    alert = Alert(
        vehicle_id=fitment.vehicle_id,
        device_id=fitment.device_id,
        kind=kind.value,
        first_at=began,
        last_at=began + lasted,
        ended_at=began + lasted,
        count=count,
        late=kind != Kind.NO_DATA and chance.random() < 0.1,
        lat=lat,
        lon=lon,
    )
    is_learnt_later = alert.late or kind == Kind.NO_DATA
    alert.raised_at = began + timedelta(hours=4) if is_learnt_later else began
    if kind == Kind.OVERSPEED:
        alert.speed_limit_kmh = fitment.vehicle.speed_limit_kmh
        alert.speed_kmh = alert.speed_limit_kmh + chance.randint(4, 28)
        alert.is_minor = chance.random() < 0.7
    if kind in FOR_THE_RECORD:
        alert.acknowledged_at = alert.closed_at = alert.raised_at
    # The control room starts with nothing old in its list.
    elif alert.is_critical or now - began > LEFT_WAITING_FOR:
        alert.acknowledged_at = alert.raised_at + timedelta(minutes=chance.randint(1, 20))
        alert.closed_at = alert.acknowledged_at + timedelta(minutes=chance.randint(1, 90))
        alert.acknowledged_by = alert.closed_by = operator
    return alert
