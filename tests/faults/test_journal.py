"""The journal as the only copy: a long outage, a full disk, a torn tail and poison."""

import errno
import resource
import time
import zlib
from contextlib import contextmanager
from datetime import UTC, datetime

import pytest

from tests.faults.audit import nothing_is_lost_or_doubled, settles, stored_once, summarised_once
from tests.faults.traffic import heartbeat
from tests.support import frames
from tests.support.ingest import read_until
from tests.support.waiting import eventually
from tracking.ingest import journal
from tracking.ingest.store_lane import MOST_IN_MEMORY

pytestmark = pytest.mark.timeout(600)

POISONOUS_SPEED = 43.5


def send(machine, bus, seconds, poisoned=None, stored=False):
    """Returns once the frames are acknowledged, with each as `stored_once` takes it."""
    reports = [
        frames.report(
            bus.imei,
            time=datetime.fromtimestamp(second, UTC),
            stored=stored,
            speed=POISONOUS_SPEED if second == poisoned else 0,
        )
        for second in seconds
    ]
    with machine.connect() as tracker:
        tracker.sendall(b"".join(reports) + heartbeat(bus.imei))
        read_until(tracker, b"$HBT*")
    return [(bus.imei, second) for second in seconds if second != poisoned]


def last(seconds):
    now = int(time.time())
    return range(now - seconds, now)


def append_to_journal(machine, content):
    with max(machine.journal.glob("*.journal")).open("ab") as segment:
        segment.write(content)


def entry(body):
    return journal.ENTRY_HEAD.pack(journal.ENTRY_MARK, len(body), zlib.crc32(body)) + body


@contextmanager
def full_disk(machine):
    if not machine.has_small_disk:
        ingest = machine.role("ingest")
        usual = ingest.rlimit(resource.RLIMIT_FSIZE)
        ingest.rlimit(resource.RLIMIT_FSIZE, (0, usual[1]))
        try:
            yield
        finally:
            ingest.rlimit(resource.RLIMIT_FSIZE, usual)
        return
    ballast = machine.journal / "ballast"
    try:
        with pytest.raises(OSError, match=f"Errno {errno.ENOSPC}"):
            ballast.write_bytes(bytes(100 * 2**20))
        eventually(lambda: "No space left on device" in machine.log("ingest"))
        yield
    finally:
        ballast.unlink()


@pytest.fixture
def poison(centre):
    """The database itself refuses one frame that reads like any other."""
    rule = f"CHECK (speed_kmh <> {POISONOUS_SPEED})"
    centre.ask(f"ALTER TABLE tracking_position ADD CONSTRAINT poison {rule}")
    yield
    eventually(centre.database_answers, 120)
    centre.ask("ALTER TABLE tracking_position DROP CONSTRAINT poison")


def set_aside(centre, bus):
    rows = centre.ask("SELECT reason, raw FROM tracking_rejectedframe WHERE imei = %s", bus.imei)
    return [(reason, f",{POISONOUS_SPEED},".encode() in raw) for reason, raw in rows]


def test_a_full_disk_acknowledges_nothing_but_frames_and_panics_go_on(machine, traffic):
    centre, bus = traffic.centre, traffic.centre.fresh_bus()
    with full_disk(machine), machine.connect() as tracker:
        # More than the rest of the segment's last page could hold.
        seconds = last(60)
        stamps = [datetime.fromtimestamp(second, UTC) for second in seconds]
        reports = b"".join(frames.report(bus.imei, time=stamp, speed=0) for stamp in stamps)
        tracker.sendall(reports)
        stored_once(centre, [(bus.imei, second) for second in seconds], 0)
        before, panicking = traffic.acknowledged, traffic.press()
        eventually(lambda: centre.erss.has_accepted(panicking), 60)
        # What is left of that page takes a few dozen frames at most.
        eventually(lambda: all(len(one.unsent) > 1 for one in traffic.speeders), 60)
        assert traffic.acknowledged - before < 40
    nothing_is_lost_or_doubled(traffic)


def test_a_poisonous_record_costs_its_batch_only_itself(machine, poison, traffic):
    centre, bus, seconds = traffic.centre, traffic.centre.fresh_bus(), last(40)
    stored_once(centre, send(machine, bus, seconds, poisoned=seconds[25]), 0)
    assert set_aside(centre, bus) == [("Could not be stored: IntegrityError", True)]
    nothing_is_lost_or_doubled(traffic)


def test_a_replay_gets_past_poison_an_unreadable_entry_and_a_torn_tail(machine, poison, traffic):
    centre, bus, seconds = traffic.centre, traffic.centre.fresh_bus(), last(40)
    with machine.without("postgres"):
        sent = send(machine, bus, seconds, poisoned=seconds[25])
        traffic.press()
        traffic.flows()
        machine.role("ingest").kill()
        eventually(lambda: "ingest" not in machine.living())
        no_such_link = journal.BODY_HEAD.pack(0, b"?", 0, 0, 0)
        append_to_journal(machine, entry(no_such_link) + entry(frames.panic(bus.imei))[:50])
    eventually(centre.database_answers, 120)
    stored_once(centre, sent, 0)
    settles(lambda: set_aside(centre, bus), [("Could not be stored: IntegrityError", True)])
    nothing_is_lost_or_doubled(traffic)
    assert "Skipping a torn or damaged entry" in machine.log("ingest")


def test_an_outage_that_overflows_memory_is_replayed_from_the_journal(machine, traffic):
    centre = traffic.centre
    buses, sent = [centre.fresh_bus() for _ in range(20)], []
    ingest = machine.role("ingest")
    with machine.without("postgres"):
        traffic.press()
        traffic.flows()
        # Stored frames stand for the minutes that it would take the live ones to fill memory.
        for bus in buses:
            sent += send(machine, bus, last(MOST_IN_MEMORY // len(buses) + 50), stored=True)
        traffic.press()
        traffic.flows()
    eventually(centre.database_answers, 120)
    nothing_is_lost_or_doubled(traffic)
    stored_once(centre, sent, 0)
    summarised_once(centre, buses)
    assert machine.role("ingest") == ingest
