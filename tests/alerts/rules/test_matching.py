import queue
import threading
from datetime import datetime, time, timedelta

import pytest
import time_machine
from celery import current_app
from django.db import connection
from django.test.utils import CaptureQueriesContext

from alerts.models import Alert
from alerts.models.notifications import Firing
from alerts.models.rules import Rule
from alerts.rules.conditions import current_rulebook, rulebook_of_period
from alerts.rules.matching import on_alerts
from alerts.rules.tasks import notify, sweep_rules
from registry.days import IST
from tests.alerts.rules.helpers import change, rule, start, unsaved_alert
from tests.support import cast, frames
from tracking.models import Geofence

NIGHTS = {"hours_from": time(22), "hours_until": time(5)}
FRIDAY = 4


def friday(hour, minute=0):
    return datetime(2026, 12, 18, tzinfo=IST) + timedelta(hours=hour, minutes=minute)


def circle(name="School"):
    point = {"type": "Point", "coordinates": [91.883, 25.569]}
    return Geofence.objects.create(name=name, shape="circle", geometry=point, reach_m=500)


@pytest.mark.parametrize(
    ("conditions", "alert", "fires"),
    [
        ({}, {}, True),
        ({}, {"kind": "rash_turning"}, False),
        ({"is_active": False}, {}, False),
        ({"categories": ["taxi", "bus"]}, {}, True),
        ({"categories": ["taxi"]}, {}, False),
        ({"speed_above_kmh": 60}, {"speed_kmh": 60.1}, True),
        ({"speed_above_kmh": 60}, {"speed_kmh": 60}, False),
        ({"speed_above_kmh": 60}, {"speed_kmh": None}, False),
        ({}, {"late": True}, False),
        ({"includes_late": True}, {"late": True}, True),
        (NIGHTS, {"at": friday(22)}, True),
        (NIGHTS, {"at": friday(5)}, False),
        (NIGHTS, {"at": friday(21, 50), "last_at": friday(22, 5)}, True),
        ({"hours_from": time(0), "hours_until": time(5)}, {"at": friday(6)}, False),
        ({**NIGHTS, "weekdays": [FRIDAY]}, {"at": friday(26)}, True),
        ({**NIGHTS, "weekdays": [FRIDAY]}, {"at": friday(2)}, False),
        ({"weekdays": [FRIDAY]}, {"at": friday(0, 10)}, True),
    ],
)
def test_a_rule_fires_only_when_all_its_conditions_hold(bus, conditions, alert, fires):
    rule(**conditions)
    start(bus, **alert)
    assert Firing.objects.exists() == fires


def test_a_rule_for_an_office_leaves_other_offices_alone(bus):
    rule(office_ids=[bus.vehicle.office_id])
    start(cast.bus("ML08"))
    ours = start(bus)
    assert Firing.objects.get().alert == ours


def test_a_geofence_condition_takes_alerts_about_it_or_begun_inside_it(bus):
    school = circle()
    rule(geofence=school)
    # A degree of longitude is 100.3 km here.
    inside, about = start(bus, lon=91.8879), start(bus, geofence=school, lon=92.5)
    start(bus, lon=91.8881)
    start(bus, lat=None, lon=None)
    start(bus, geofence=circle("Market"))
    assert {firing.alert for firing in Firing.objects.all()} == {inside, about}


def test_deleting_its_geofence_switches_a_rule_off(db):
    fenced = rule(geofence=circle())
    fenced.geofence.delete()
    assert Rule.objects.values_list("is_active", "geofence").get() == (False, None)


def test_duration_and_count_are_met_later_and_fire_once(bus):
    rule(lasting_minutes=10, count_at_least=3)
    alert = start(bus, at=friday(9))
    change(alert, last_at=friday(9, 10), count=2)
    change(alert, last_at=friday(9, 9), count=3)
    assert not Firing.objects.exists()
    change(alert, last_at=friday(9, 10))
    change(alert, last_at=friday(9, 20), count=9)
    assert Firing.objects.count() == 1


def test_silence_meets_a_duration_by_the_clock(bus):
    rule("no_data", lasting_minutes=60)
    with time_machine.travel(friday(9, 10)):
        silent, over = start(bus, "no_data", friday(9)), start(cast.bus(), "no_data", friday(9))
        change(over, ended_at=friday(9, 10))
    for minutes, fired in ((59, []), (61, [silent]), (62, [silent])):
        with time_machine.travel(friday(9, minutes)):
            sweep_rules()
        assert [firing.alert for firing in Firing.objects.all()] == fired


def test_a_devices_frame_fires_a_rule(bus, feed):
    rule("tilt", name="Toppled", raises_alert=True)
    feed(frames.kerala(bus.imei, "CRT", "22"))
    assert Firing.objects.get().raised.name == "Toppled"


def test_ingest_does_not_wait_for_the_broker(bus, monkeypatch, django_capture_on_commit_callbacks):
    askers = queue.Queue()
    monkeypatch.setattr(
        current_app, "send_task", lambda *args, **kwargs: askers.put(threading.current_thread())
    )
    rule()
    with django_capture_on_commit_callbacks(execute=True):
        start(bus)
    assert askers.get(timeout=30) is not threading.current_thread()


def test_a_rules_own_alert_follows_its_cause_to_the_end(bus):
    rule(name="Wild braking", raises_alert=True, hours_from=time(9), hours_until=time(10))
    cause = start(bus, at=friday(9, 30))
    change(cause, count=4, last_at=friday(11), ended_at=friday(11), speed_kmh=80)
    raised = Alert.objects.get(kind="custom")
    assert (raised.name, raised.cause, raised.vehicle) == ("Wild braking", cause, bus.vehicle)
    assert (raised.count, raised.ended_at, raised.speed_kmh) == (4, friday(11), 80)


def test_an_alert_of_a_rule_that_was_switched_off_still_ends(bus):
    rule(raises_alert=True)
    cause = start(bus, at=friday(9))
    Rule.objects.update(is_active=False)
    rulebook_of_period.cache_clear()
    change(cause, ended_at=friday(10))
    sweep_rules()
    assert Alert.objects.get(kind="custom").ended_at == friday(10)


def test_a_rule_may_listen_for_raised_alerts_but_never_loops(bus):
    rule(raises_alert=True)
    listener = rule("custom", raises_alert=True, count_at_least=2)
    change(start(bus), count=2)
    assert listener.firings.get().alert == Alert.objects.get(kind="custom")


def test_a_rule_deleted_since_it_was_cached_does_not_fail_the_batch(bus):
    rule(raises_alert=True)
    current_rulebook()
    Rule.objects.all().delete()
    start(bus)
    assert (Firing.objects.count(), Alert.objects.count()) == (0, 1)


def test_a_batch_that_meets_no_rule_costs_no_query(bus, django_assert_num_queries):
    rule("tilt")
    rule(speed_above_kmh=100, categories=["bus"], raises_alert=True)
    alerts = Alert.objects.bulk_create(unsaved_alert(bus) for _ in range(20))
    current_rulebook()
    with django_assert_num_queries(0):
        on_alerts(started=alerts[:10], changed=alerts[10:])


def test_many_alerts_cost_as_many_queries_as_few(operator):
    parties = ["permit_holder", "rto", "dealer"]
    rule(categories=["bus"], raises_alert=True, parties=parties, channels=["pop_up"])
    rule(users=[operator], channels=["pop_up"])
    current_rulebook()
    costs = []
    for size in (2, 20):
        alerts = Alert.objects.bulk_create([unsaved_alert(cast.bus()) for _ in range(size)])
        with CaptureQueriesContext(connection) as queries:
            on_alerts(started=alerts, changed=[])
            in_ingest = len(queries)
            notify()
        costs.append((in_ingest, len(queries)))
    assert costs[0] == costs[1]
    assert costs[0][0] == 4
