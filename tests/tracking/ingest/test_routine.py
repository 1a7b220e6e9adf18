"""Routine reports skip the decoder, and must end up exactly as if they had not."""

from datetime import timedelta

import numpy as np
import pytest
from django.utils import timezone

from tests.support import frames
from tests.support.frames import ago
from tracking.ingest.rows import rows_of
from tracking.models import DeviceStatus, LatestPosition, Position, RejectedFrame


@pytest.fixture
def taught(feed, bus):
    """Its lessons are a day old, so that the tests can tell them from what they send."""
    for stored in (False, True):
        feed(frames.report(bus.imei, time=ago(days=1), stored=stored))
        feed(frames.report(bus.imei, time=ago(days=1), stored=stored, fix=False))
    feed(frames.kerala(bus.imei, time=ago(days=1)))
    Position.objects.all().delete()
    return feed


def test_the_row_of_a_routine_report_is_the_row_of_its_reading(taught, bus):
    raws = [frames.report(bus.imei), frames.report(bus.imei, fix=False), frames.kerala(bus.imei)]
    raws.append(frames.report(bus.imei, time=ago(hours=3), stored=True))
    arrivals = [taught.arrival(raw) for raw in raws]
    rows, is_plain = taught.pipeline.routine.read(arrivals, busy=())
    expected = rows_of(taught.pipeline.interpreter.readings(arrivals))
    assert is_plain.all()
    for name in rows.dtype.names:
        np.testing.assert_array_equal(rows[name], expected[name], err_msg=name)


def test_it_is_stored_once_and_moves_marker_and_status_without_being_decoded(taught, bus):
    report = frames.report(bus.imei, at=(25.6, 91.9))
    arrivals = taught(report, report) + taught(report)
    assert [arrival.records for arrival in arrivals] == [None] * 3
    assert (Position.objects.get().lat, LatestPosition.objects.get().lat) == (25.6, 25.6)
    assert DeviceStatus.objects.get().last_contact_at == arrivals[-1].received_at


def test_a_report_that_another_process_has_stored_is_not_stored_again(taught, bus):
    taught(frames.report(bus.imei, time=ago(seconds=20)))
    resent, new = frames.report(bus.imei, time=ago(seconds=10)), frames.report(bus.imei)
    type(taught)()(resent)
    taught(resent, new)
    assert Position.objects.count() == 3


def test_a_wrong_clock_is_still_corrected(taught, bus):
    taught(frames.report(bus.imei, time=ago(hours=-5.5)))
    assert abs(Position.objects.get().time - timezone.now()) < timedelta(minutes=1)


def test_a_stranger_and_a_passenger_on_anothers_connection_are_still_refused(taught, bus):
    taught(frames.report("869999999999999"))
    taught(frames.report(bus.imei), peer="192.0.2.1:4000", link_imei="869999999999999")
    assert (Position.objects.count(), RejectedFrame.objects.count()) == (0, 2)


def test_a_case_still_follows_its_vehicle_even_within_the_batch_that_opens_it(taught, bus):
    panic, report = frames.panic(bus.imei, time=ago(seconds=9)), frames.report(bus.imei)
    taught.pipeline.store([taught.arrival(panic), taught.arrival(report)])
    taught(frames.report(bus.imei, at=(25.6, 91.9)))
    assert (bus.case.lat, bus.case.frames.exclude(raw=None).count()) == (25.6, 3)
