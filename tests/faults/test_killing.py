"""kill -9 of each process, while frames and panics flow."""

import pytest

from tests.faults.audit import nothing_is_lost_or_doubled
from tests.support.waiting import eventually

pytestmark = pytest.mark.timeout(600)


def test_a_killed_ingest_loses_nothing(machine, traffic):
    traffic.press()
    with machine.without("ingest"):
        traffic.press()
    nothing_is_lost_or_doubled(traffic)


def test_with_web_and_beat_killed_panics_still_go_to_erss_and_are_retried(machine, traffic, erss):
    with machine.without("web", "beat"):
        with erss.being("talking nonsense"):
            bus = traffic.press()
            eventually(lambda: erss.forwards_of(bus), 60)
        eventually(lambda: erss.has_accepted(bus), 60)
    eventually(lambda: traffic.centre.state_of(bus) == "forwarded", 120)
    nothing_is_lost_or_doubled(traffic)


def test_a_worker_killed_in_mid_forward_sends_it_again_under_the_same_key(machine, traffic, erss):
    with erss.being("slow"):
        bus = traffic.press()
        eventually(lambda: erss.forwards_of(bus), 60)
        with machine.without("emergency worker", "routine worker"):
            traffic.press()
    nothing_is_lost_or_doubled(traffic)
    assert len(erss.forwards_of(bus)) > 1


def test_a_killed_postgresql_loses_nothing(machine, traffic):
    traffic.press()
    # The postmaster alone, so that the next one finds its children still there.
    machine.role("postgres").kill()
    traffic.press()
    traffic.flows()
    eventually(traffic.centre.database_answers, 120)
    nothing_is_lost_or_doubled(traffic)


@pytest.mark.parametrize("fault", ["without", "frozen"])
def test_neither_a_forward_nor_a_stop_by_sms_waits_for_valkey(machine, traffic, gateway, fault):
    centre = traffic.centre
    with getattr(machine, fault)("valkey"):
        bus = traffic.press()
        eventually(lambda: centre.state_of(bus) == "forwarded", 60)
        centre.stop(bus)
        eventually(lambda: any("EO" in text for text in gateway.texts_to(bus.sim)), 60)
    machine.role("valkey")
    nothing_is_lost_or_doubled(traffic)
