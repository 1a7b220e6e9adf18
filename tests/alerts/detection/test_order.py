"""Stored frames, in whatever order they come."""

import pytest

from alerts.desk.actions import close_alerts
from alerts.models import Alert
from alerts.models.notifications import Firing
from alerts.models.rules import Rule
from alerts.rules.conditions import rulebook_of_period
from ersslink.models import Message
from tests.alerts.detection.ground import circle, one_by_one, speeds, story, track, zone

# Through a restricted zone, too fast for three frames.
JOURNEY = [(east, 0, 110 if -200 <= east <= 200 else 36) for east in range(-1000, 1201, 200)]
ORDERS = {
    "together": lambda feed, sent: feed(*reversed(sent)),
    "oldest first": one_by_one,
    "newest first": lambda feed, sent: one_by_one(feed, reversed(sent)),
    "from the middle": lambda feed, sent: one_by_one(feed, sent[6:] + sent[:6]),
}


@pytest.mark.parametrize("order", ORDERS)
def test_a_stored_journey_gives_the_same_late_alerts_in_any_order(bus, feed, order):
    zone(purpose="restricted")
    feed(*track(bus, [5000, 5200], start=-40))
    ORDERS[order](feed, track(bus, JOURNEY, start=-3600, stored=True))
    assert story() == [
        ("geofence_entry", 1, -3540, -3540),
        ("restricted_area", 5, -3540, -3440),
        ("overspeed", 3, -3520, -3460),
        ("geofence_exit", 1, -3440, -3440),
    ]
    assert (Alert.objects.filter(late=False).count(), Message.objects.count()) == (0, 0)


@pytest.mark.parametrize("order", ["oldest first", "newest first"])
def test_a_long_backlog_of_many_passes_misses_none(bus, feed, order):
    zone(100)
    shuttle = [east * (-1) ** n for n in range(8) for east in (-400, -200, 0, 200)]
    ORDERS[order](feed, track(bus, shuttle, start=-3600, stored=True))
    assert [began for _, _, began, _ in story()] == [
        second + 80 * n for n in range(8) for second in (-3560, -3540)
    ]


@pytest.mark.parametrize("order", ORDERS)
def test_an_outing_between_two_live_frames_leaves_the_vehicle_inside(bus, feed, order):
    zone()
    one_by_one(feed, track(bus, [-600, -400, -200], start=-590))
    feed(*track(bus, [0], start=-40))
    outing = [0, 200, 400, 600, 800, 1000, 800, 600, 400, 200]
    ORDERS[order](feed, track(bus, outing, start=-400, stored=True))
    feed(*track(bus, [0, 0], start=-20))
    crossings = [(a.kind, a.late) for a in Alert.objects.order_by("first_at")]
    assert crossings == [
        ("geofence_entry", False),
        ("geofence_exit", True),
        ("geofence_entry", True),
    ]
    assert [began for _, _, began, _ in story()] == [-570, -340, -240]


def test_stored_frames_do_not_end_a_live_alert(bus, feed):
    circle(purpose="restricted")
    feed(*track(bus, [0, 200], start=-20))
    one_by_one(feed, track(bus, [-1000, -800], start=-300, stored=True))
    assert (story(), Alert.objects.get().late) == ([("restricted_area", 2, -20, None)], False)


def test_frames_that_fill_a_gap_merge_two_alerts_and_keep_what_was_done(bus, feed, operator):
    Rule.objects.create(name="Test rule", event="overspeed")
    rulebook_of_period.cache_clear()
    feed(*speeds(bus, [90, 90], start=-500))
    feed(*speeds(bus, [90, 90], start=-20))
    first, second = Alert.objects.order_by("pk")
    close_alerts([second.pk], user=operator, note="Phoned")
    one_by_one(feed, reversed(speeds(bus, [90] * 7, start=-440, every=60, stored=True)))
    assert story() == [("overspeed", 11, -500, None)]
    alert = Alert.objects.get()
    assert (alert, alert.closed_by, alert.notes.get().text) == (first, operator, "Phoned")
    assert Firing.objects.get().alert == first
