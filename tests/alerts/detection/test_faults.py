"""Retries, restarts, and whatever else may go wrong around detection."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from alerts.desk.actions import close_alerts
from alerts.detection import batch
from alerts.models import Alert
from alerts.rules import matching
from ersslink.models import Message
from tests.alerts.detection.ground import circle, one_by_one, route, speeds, story, track, zone
from tests.alerts.detection.test_places import IN_AND_OUT, THROUGH
from tests.support import cast, frames
from tests.support.feed import Feed
from tracking.ingest.stages import Stage
from tracking.models import Geofence, Position


class FailingStage(Stage):
    def follow(self, points):
        raise RuntimeError


def break_the_transaction(*args, **kwargs):
    connection.cursor().execute("SELECT 1 / 0")


def test_a_batch_that_is_rolled_back_and_halved_doubles_and_loses_nothing(bus, feed):
    zone(100)
    sent = track(bus, [-200, 0, 200, (400, 0, 90), (800, 0, 90)])
    feed(sent[0])
    arrivals = [feed.arrival(raw) for raw in sent[1:]]
    feed.pipeline.stages.append(FailingStage())
    with pytest.raises(RuntimeError):
        feed.pipeline.store(arrivals)
    feed.pipeline.stages.pop()
    feed.pipeline.store(arrivals[:1])
    feed.pipeline.store(arrivals[1:])
    assert [row[:3] for row in story()] == [
        ("geofence_entry", 1, -380),
        ("geofence_exit", 1, -360),
        ("overspeed", 2, -340),
    ]


@pytest.mark.parametrize("processes", [2, 12], ids=["two by turns", "a restart at each frame"])
def test_the_alerts_are_the_same_whichever_process_takes_a_frame(bus, processes):
    zone(speed_limit_kmh=25)
    feeds = [Feed() for _ in range(processes)]
    for number, frame in enumerate(track(bus, THROUGH)):
        feeds[number % processes](frame)
    assert story() == [IN_AND_OUT[0], ("geofence_overspeed", 5, -340, -240), IN_AND_OUT[1]]


@pytest.mark.parametrize(
    "geometry", [{}, {"type": "LineString", "coordinates": [[91, 25]]}, "text"]
)
def test_a_broken_geofence_raises_nothing_and_stops_no_other(bus, feed, geometry):
    zone()
    zone(geometry=geometry, purpose="restricted")
    zone(geometry=geometry, purpose="permitted")
    route(north=5000, all_vehicles=True)
    feed(*track(bus, THROUGH))
    assert story() == IN_AND_OUT


def test_a_geofence_deleted_in_mid_batch_costs_no_position_and_no_other_alert(
    bus, feed, monkeypatch
):
    zone()
    circle(purpose="restricted")
    stage = next(stage for stage in feed.pipeline.stages if hasattr(stage, "_rulebook"))
    stage._rulebook.refresh()
    refresh = type(stage._rulebook).refresh
    tries = iter([lambda: None, lambda: refresh(stage._rulebook)])
    monkeypatch.setattr(stage._rulebook, "refresh", lambda: next(tries)())
    Geofence.objects.filter(purpose="restricted").delete()
    feed(*track(bus, THROUGH))
    assert (story(), Position.objects.count()) == (IN_AND_OUT, 12)


def test_a_fault_in_detection_costs_no_position_and_no_devices_alert(bus, feed, monkeypatch):
    monkeypatch.setattr(batch, "Judgement", break_the_transaction)
    feed(*speeds(bus, [90, 90]), frames.kerala(bus.imei, "CRT", "22"))
    assert (Position.objects.count(), Alert.objects.get().kind) == (3, "tilt")


def test_a_fault_in_the_rules_costs_no_alert_and_no_text(bus, feed, monkeypatch):
    monkeypatch.setattr(matching, "on_alerts", break_the_transaction)
    feed(frames.kerala(bus.imei, "CRT", "22"))
    assert [kind.objects.count() for kind in (Position, Alert, Message)] == [1, 1, 1]


def test_the_rules_hear_once_a_batch_of_what_started_and_what_changed(bus, feed, monkeypatch):
    calls = []

    def note(started, changed):
        calls.append(([alert.kind for alert in started], [alert.count for alert in changed]))

    monkeypatch.setattr(matching, "on_alerts", note)
    sent = speeds(bus, [90, 90, 90])
    one_by_one(feed, sent[:2])
    feed(sent[2], frames.kerala(bus.imei, "CRT", "22", time=frames.ago(seconds=350)))
    assert calls == [(["overspeed"], []), (["tilt"], [3])]


def test_a_closed_condition_that_goes_on_does_not_come_back(bus, feed, operator):
    sent = speeds(bus, [120, 120, 120, 60, 120])
    feed(*sent[:2])
    close_alerts([Alert.objects.get().pk], user=operator)
    one_by_one(feed, sent[2:])
    alert = Alert.objects.get()
    assert (alert.count, alert.state, Message.objects.count()) == (4, "closed", 1)


def test_no_query_is_made_for_each_vehicle_or_alert(feed):
    zone(purpose="restricted")

    def queries_for(count):
        tracks = [track(cast.bus(), THROUGH, speed=110) for _ in range(count)]
        with CaptureQueriesContext(connection) as queries:
            for half in (slice(5), slice(5, None)):
                feed(*(frame for sent in tracks for frame in sent[half]))
        return len(queries)

    queries_for(1)
    # Now and then a cache is refreshed, so the two need not be equal.
    assert queries_for(10) - queries_for(1) < 9
    assert Alert.objects.count() == 12 * 4
