from datetime import timedelta
from itertools import count

from django.utils import timezone

from alerts.models import Alert
from alerts.models.notifications import Delivery
from alerts.models.rules import Rule
from alerts.rules.conditions import rulebook_of_period
from alerts.rules.matching import on_alerts
from alerts.rules.tasks import notify

serials = count(1)
SHILLONG = {"lat": 25.569, "lon": 91.883}


def rule(event="harsh_braking", users=(), **fields):
    made = Rule.objects.create(event=event, **{"name": f"Rule {next(serials)}", **fields})
    made.users.set(users)
    rulebook_of_period.cache_clear()
    return made


def unsaved_alert(bus, kind="harsh_braking", at=None, **fields):
    at = at or timezone.now() - timedelta(minutes=1)
    fields = {"first_at": at, "last_at": at, "speed_kmh": 60, **SHILLONG, **fields}
    return Alert(vehicle_id=bus.vehicle.pk, device=bus.device, kind=kind, **fields)


def start(bus, *args, **fields):
    alert = unsaved_alert(bus, *args, **fields)
    alert.save()
    on_alerts(started=[alert], changed=[])
    return alert


def change(alert, **fields):
    Alert.objects.filter(pk=alert.pk).update(**fields)
    on_alerts(started=[], changed=[Alert.objects.get(pk=alert.pk)])


def told():
    """Does a worker's job, then gives each delivery as channel, address and obstacle."""
    notify()
    return list(Delivery.objects.order_by("pk").values_list("channel", "address", "obstacle"))
