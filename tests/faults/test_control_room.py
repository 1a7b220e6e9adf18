"""What an operator sees and hears while a server is down."""

import re

import pytest
from playwright.sync_api import expect

from tests.faults.audit import nothing_is_lost_or_doubled
from tests.faults.traffic import Traffic
from tests.support.waiting import eventually

pytestmark = pytest.mark.timeout(600)

ALARM_LIMIT_MS = 5000
PATIENCE_MS = 90_000


def entry(console, bus):
    return console.locator(".queue .entry", has_text=bus.number)


@pytest.fixture
def traffic(centre, console):
    """With no panics but the test's own, so that the siren can mean no other."""
    with Traffic(centre, background_panics=0) as flowing:
        flowing.flows()
        assert console.evaluate("sirens") == 0
        yield flowing


def test_with_valkey_down_the_control_room_alarms_within_five_seconds(machine, traffic, console):
    with machine.without("valkey"):
        bus = traffic.press()
        console.wait_for_function("() => sirens === 1", timeout=ALARM_LIMIT_MS)
        expect(entry(console, bus)).to_be_visible()
    # The page that stayed open gets its hints again, on which a database outage depends.
    machine.role("valkey")
    traffic.flows()
    with machine.without("postgres"):
        bus = traffic.press()
        expect(console.locator("#provisional")).to_contain_text(bus.number, timeout=PATIENCE_MS)
    eventually(traffic.centre.database_answers, 120)
    nothing_is_lost_or_doubled(traffic)


def test_with_postgresql_down_a_panic_shows_and_sounds_with_its_contact(machine, traffic, console):
    banners = console.locator("#provisional")
    with machine.without("postgres"):
        expect(console.locator("#load-failed")).to_be_visible(timeout=PATIENCE_MS)
        # Three in a row are over both TCP and vltdata.
        buses = [traffic.press() for _ in range(3)]
        for bus in buses:
            words = f"{bus.number}.*degraded.*Demo Driver {bus.serial}.*90002{bus.serial:05}"
            banner = banners.locator(".banner", has_text=bus.number)
            expect(banner).to_contain_text(re.compile(words), timeout=PATIENCE_MS)
        assert console.evaluate("sirens") == 1
    for bus in buses:
        expect(entry(console, bus)).to_be_visible(timeout=PATIENCE_MS)
    expect(banners).to_be_empty()
    assert console.evaluate("sirens") == 1
    nothing_is_lost_or_doubled(traffic)
