import pytest

from tests.support import frames
from tests.support.frames import ago
from tracking.models import DeviceFlag, Position

TURA = (25.514, 90.202)


def flags():
    return list(DeviceFlag.objects.values_list("kind", flat=True))


@pytest.mark.parametrize(("hosts", "expected"), [("121", ["two_places"]), ("1123", [])])
def test_an_address_that_changes_back_is_flagged_and_a_reconnect_is_not(bus, feed, hosts, expected):
    for port, host in enumerate(hosts):
        feed(frames.report(bus.imei), peer=f"192.0.2.{host}:{port}")
    assert flags() == expected


@pytest.mark.parametrize(("minutes", "expected"), [(1, ["impossible_travel"]), (240, [])])
def test_impossible_travel_is_flagged_and_still_stored(bus, feed, minutes, expected):
    feed(frames.report(bus.imei, time=ago(minutes=minutes), stored=True))
    feed(frames.report(bus.imei, at=TURA))
    assert (flags(), Position.objects.count()) == (expected, 2)
