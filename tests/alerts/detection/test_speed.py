from datetime import time, timedelta

import pytest

from alerts.models import Alert
from alerts.models.limits import CategoryLimit
from ersslink.models import Message
from tests.alerts.detection.ground import NOON, circle, one_by_one, speeds, story, track
from tests.support import cast, frames


def test_frames_over_the_limit_are_one_alert_with_their_count_and_an_end(bus, feed):
    sent = speeds(bus, [60, 90, 95, 90, 90])
    one_by_one(feed, sent)
    feed(*sent)
    assert story() == [("overspeed", 4, -380, None)]
    feed(*speeds(bus, [70], start=-300))
    alert = Alert.objects.get()
    assert story() == [("overspeed", 4, -380, -300)]
    assert (alert.speed_kmh, alert.speed_limit_kmh, alert.device) == (95, 70, bus.device)
    assert (round(alert.lat, 3), alert.late) == (25.569, False)


@pytest.mark.parametrize("values", [[70, 70, 70], [50, 140, 50], [50, 255, 255, 50]])
def test_the_limit_itself_a_spike_and_an_impossible_speed_raise_nothing(bus, feed, values):
    one_by_one(feed, speeds(bus, values))
    assert story() == []


def test_a_long_hover_around_the_limit_is_one_alert_that_counts_every_frame(bus, feed):
    sent = speeds(bus, [75, 65] * 30, start=-590, every=10)
    for first in range(0, 60, 4):
        feed(*sent[first : first + 4])
    assert story() == [("overspeed", 30, -590, 0)]


def test_speeding_again_after_five_minutes_is_another_alert(bus, feed):
    feed(*speeds(bus, [90, 90, 50], start=-500), *speeds(bus, [90, 90], start=-100))
    assert story() == [("overspeed", 2, -500, -460), ("overspeed", 2, -100, None)]


def test_the_devices_and_the_servers_are_one_alert_and_one_text(bus, feed):
    one_by_one(feed, speeds(bus, [90, 90]))
    assert (Alert.objects.get().is_critical, Message.objects.count()) == (False, 0)
    for second in (-360, -340):
        feed(frames.report(bus.imei, "OS,20", time=NOON + timedelta(seconds=second), speed=90))
    assert story() == [("overspeed", 4, -400, None)]
    assert (Alert.objects.get().is_critical, Message.objects.count()) == (True, 1)


def test_the_control_room_gets_the_servers_own_only_far_above_the_limit(
    client, operator, bus, feed
):
    reckless = cast.bus()
    feed(*speeds(bus, [99, 99]), *speeds(reckless, [100, 100]), frames.report(bus.imei, "HB,13"))
    client.force_login(operator)
    listed = client.get("/control-room/lists/").context["alerts"]
    assert [alert.vehicle for alert in listed] == [reckless.vehicle]


def test_a_lesser_alert_does_not_make_a_panic_use_case_3(bus, feed):
    feed(*speeds(bus, [80, 80], start=-40), frames.report(bus.imei, "HB,13"))
    feed(frames.panic(bus.imei), frames.report(bus.imei, "IF,08"))
    assert (Alert.objects.count(), bus.case.critical_kinds) == (3, [])


@pytest.mark.parametrize(("own", "of_category"), [(70, 40), (40, 70)])
def test_the_lower_of_two_limits_holds_from_the_next_batch(bus, feed, own, of_category):
    feed(*speeds(bus, [50, 50]))
    bus.vehicle.speed_limit_kmh = own
    bus.vehicle.save()
    CategoryLimit.objects.create(category="bus", speed_limit_kmh=of_category)
    CategoryLimit.objects.create(category="taxi", speed_limit_kmh=10)
    feed(*speeds(bus, [50, 50], start=-40))
    assert (story(), Alert.objects.get().speed_limit_kmh) == ([("overspeed", 2, -40, None)], 40)


@pytest.mark.parametrize(
    ("opens", "expected"), [(11, [("geofence_overspeed", 3, -380, -320)]), (14, [])]
)
def test_a_zones_limit_holds_inside_it_and_within_its_hours(bus, feed, opens, expected):
    circle(300, speed_limit_kmh=25, hours_from=time(opens), hours_until=time(opens + 2))
    one_by_one(feed, track(bus, [-400, -200, 0, 200, 400]))
    assert story() == expected


def test_a_devices_zone_overspeed_joins_the_servers(bus, feed):
    fence = circle(300, speed_limit_kmh=25)
    feed(*track(bus, [-200, -100], start=-40), frames.report(bus.imei, "OS,21", speed=36))
    assert story() == [("geofence_overspeed", 3, -40, None)]
    assert Alert.objects.get().geofence == fence
