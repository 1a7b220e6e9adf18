"""What devices send, and what the sweep ends or raises."""

from datetime import timedelta

import pytest
from django.utils import timezone

from alerts.desk.actions import acknowledge_alerts
from alerts.detection.tasks import sweep_alerts
from alerts.models import Alert
from alerts.models.limits import StoredTrail
from ersslink.models import Message
from tests.alerts.detection.ground import NOON, one_by_one, speeds, story, track, zone
from tests.support import cast, frames
from tracking.health.outages import record_heartbeat
from tracking.models.health import IngestHeartbeat

ALERT_IDS = [3, 4, 5, 6, 7, 8, 9, 12, 13, 14, 15, 16, 17, 18, 19, 20, 22, 23]


def event(bus, alert_id, second=0, **options):
    time = NOON + timedelta(seconds=second)
    return frames.kerala(bus.imei, "ALT", f"{alert_id:02}", time=time, **options)


@pytest.fixture
def listen(clock):
    """Time passes with ingest up, and then the sweep runs."""

    def for_a_while(**span):
        clock.shift(timedelta(**span))
        IngestHeartbeat.objects.update_or_create(pk=1, defaults={"beat_at": timezone.now()})
        sweep_alerts()

    return for_a_while


def test_every_event_is_an_alert_and_the_informational_wait_for_nobody(bus, feed):
    feed(*(event(bus, alert_id) for alert_id in ALERT_IDS))
    alerts = list(Alert.objects.all())
    assert len({alert.kind for alert in alerts}) == len(alerts) == len(ALERT_IDS)
    assert {(alert.device, alert.lat) for alert in alerts} == {(bus.device, 25.569)}
    assert {alert.kind for alert in alerts if alert.state == "recorded" and alert.ended_at} == {
        *("ignition_on", "ignition_off", "power_restored", "battery_ok", "parameter_changed")
    }
    assert Message.objects.count() == 5


def test_an_alert_without_a_position_takes_the_vehicles_last(bus, feed):
    feed(frames.report(bus.imei))
    feed(event(bus, 22, at=(0, 0)))
    assert Alert.objects.get().lat == 25.569


def test_the_text_goes_to_the_holder_of_the_permit_in_force(bus, feed):
    holder, today = cast.vehicle().owner, timezone.localdate()
    bus.vehicle.permits.create(number="T/1", holder=holder, valid_from=today, valid_until=today)
    feed(event(bus, 22))
    assert Message.objects.get().recipient == holder.mobile


@pytest.mark.parametrize("order", [list, reversed])
@pytest.mark.parametrize(("ids", "kind"), [((3, 6), "power_cut"), ((4, 5), "battery_low")])
def test_the_opposite_event_ends_a_condition(bus, feed, order, ids, kind):
    sent = [event(bus, ids[0], -9000, stored=True), event(bus, ids[1], -60, stored=True)]
    one_by_one(feed, order(sent))
    assert story()[0] == (kind, 1, -9000, -60)


def test_an_impact_after_an_acknowledgement_is_news(bus, feed, operator):
    one_by_one(feed, [event(bus, 23, -60), event(bus, 23, -40)])
    acknowledge_alerts([Alert.objects.get().pk], user=operator)
    feed(event(bus, 23))
    assert story() == [("impact", 2, -60, -40), ("impact", 1, 0, 0)]


def test_the_sweep_ends_the_conditions_of_a_device_that_went_quiet(bus, feed, listen):
    feed(event(bus, 4, -60), event(bus, 22, -40), *speeds(bus, [90, 90], start=-20))
    ongoing = Alert.objects.filter(ended_at=None)
    for minutes, left in ((4, 3), (2, 2), (30, 1), (35, 0)):
        listen(minutes=minutes)
        assert ongoing.count() == left
    assert story()[1:] == [("tilt", 1, -40, -40), ("overspeed", 2, -20, 0)]


def test_a_power_cut_ends_when_later_frames_show_the_power_on(bus, feed, listen):
    feed(event(bus, 3))
    listen(minutes=10)
    assert story() == [("power_cut", 1, 0, None)]
    feed(frames.report(bus.imei))
    listen(minutes=1)
    assert Alert.objects.get().ended_at is not None


def test_silence_is_one_alert_that_ends_when_data_resumes(bus, feed, listen):
    cast.bus()
    feed(frames.report(bus.imei))
    listen(minutes=239)
    assert story() == []
    listen(minutes=2)
    listen(hours=1)
    alert = Alert.objects.get()
    assert (alert.kind, alert.ended_at, alert.device, alert.lat) == (
        "no_data",
        None,
        bus.device,
        25.569,
    )
    feed(frames.report(bus.imei))
    listen(minutes=1)
    assert round((Alert.objects.get().ended_at - alert.first_at).total_seconds() / 60) == 301


def test_our_own_outage_is_nobodys_silence(bus, feed, clock, listen):
    feed(frames.report(bus.imei))
    record_heartbeat()
    clock.shift(timedelta(hours=10))
    sweep_alerts()
    record_heartbeat()
    listen(hours=1)
    assert story() == []


def test_the_sweep_forgets_old_trails_but_not_who_is_inside(bus, feed, listen):
    zone()
    feed(*track(bus, [(-800, 0, 90), (-600, 0, 90), -400, -200]))
    listen(hours=25)
    assert list(StoredTrail.objects.values_list("kind", flat=True)) == ["presence"]
