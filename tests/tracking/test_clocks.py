from datetime import UTC, timedelta

import pytest

from tests.support import frames
from tests.support.feed import Feed
from tests.support.frames import ago
from tracking.models import DeviceFlag, LatestPosition, Position

ZONE, ROLLOVER = timedelta(hours=5, minutes=30), timedelta(weeks=1024)


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (ZONE, "5:30 ahead"),
        (-ZONE, "5:30 behind"),
        (-ROLLOVER, "1,024 weeks behind"),
        (ZONE - ROLLOVER, "1,024 weeks behind and 5:30 ahead"),
    ],
)
def test_a_known_fault_is_corrected_kept_raw_and_flagged(bus, feed, error, words):
    moment = ago(seconds=3)
    feed(frames.report(bus.imei, time=moment + error))
    position = Position.objects.get()
    assert (position.time, position.stated_time) == (moment, moment + error)
    assert LatestPosition.objects.get().time == moment
    assert f"is {words}." in DeviceFlag.objects.get(kind="clock").detail


def test_stored_frames_get_the_same_correction_even_after_a_restart(bus, feed):
    feed(frames.kerala(bus.imei, zone=UTC))
    earlier = ago(hours=9)
    Feed()(frames.kerala(bus.imei, alert="02", time=earlier, stored=True, zone=UTC))
    assert Position.objects.get(stored=True).time == earlier


def test_a_stored_frame_from_5_30_ago_is_just_that(bus, feed):
    moment = ago(seconds=0) - ZONE
    feed(frames.report(bus.imei, time=moment, stored=True))
    assert (Position.objects.get().time, DeviceFlag.objects.count()) == (moment, 0)


def test_so_is_a_backlog_marked_live_that_passes_through_it(bus, feed):
    times = [ago(minutes=minutes) for minutes in range(345, 315, -3)]
    feed(*(frames.report(bus.imei, time=time) for time in times))
    assert list(Position.objects.order_by("time").values_list("time", flat=True)) == times


def test_the_correction_ends_when_the_clock_is_mended(bus, feed):
    feed(frames.report(bus.imei, time=ago(seconds=9) + ZONE))
    now, earlier = ago(seconds=0), ago(hours=1)
    feed(frames.report(bus.imei, time=now), frames.report(bus.imei, time=earlier, stored=True))
    assert {now, earlier} <= set(Position.objects.values_list("time", flat=True))


def test_one_late_frame_does_not_shift_the_stored_ones_but_two_do(bus, feed):
    earlier = ago(hours=8)
    for seconds in (20, 0):
        feed(frames.report(bus.imei, time=ago(seconds=seconds) - ZONE))
        feed(frames.report(bus.imei, time=earlier, stored=True))
    stored = Position.objects.filter(stored=True).order_by("time")
    assert [row.time for row in stored] == [earlier, earlier + ZONE]
