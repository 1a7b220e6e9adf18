"""Many open cases are followed together, as long as their reports are no news."""

from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.support import cast, frames
from tests.support.frames import ago

FURTHER_ON = (25.6, 91.9)


def queries_to_follow(feed, count):
    buses = [cast.bus() for _ in range(count)]
    feed(*(frames.panic(bus.imei, time=ago(seconds=5)) for bus in buses))
    repeats = [feed.arrival(frames.panic(bus.imei, at=FURTHER_ON)) for bus in buses]
    with CaptureQueriesContext(connection) as queries:
        feed.pipeline.overtake(repeats)
    feed.pipeline.store(repeats)
    for bus, repeat in zip(buses, repeats, strict=True):
        assert (bus.case.lat, bus.case.last_signal_at) == (25.6, repeat.received_at)
        assert bus.case.frames.filter(is_signal=True).count() == 2
    return len(queries)


def test_repeats_move_each_case_once_in_the_same_few_queries(feed):
    assert queries_to_follow(feed, 6) == queries_to_follow(feed, 2)


def test_news_after_a_repeat_in_the_same_batch_is_not_missed(feed, bus):
    feed(frames.panic(bus.imei, time=ago(seconds=10)))
    batch = [frames.panic(bus.imei, time=ago(seconds=5)), frames.off(bus.imei)]
    feed(*batch)
    assert (bus.case.button, bus.case.frames.exclude(raw=None).count()) == ("off", 3)
