import asyncio
import shutil
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import pytest
import time_machine
from django.utils import timezone

from tests.support.frames import report
from tracking.ingest import journal as journal_module
from tracking.ingest import segments
from tracking.ingest.arrivals import Arrival
from tracking.ingest.journal import Journal
from tracking.models import JournalCheckpoint, Transport


def arrivals(count):
    return [Arrival(report("990000000000001"), n, Transport.TCP, "peer", "") for n in range(count)]


@pytest.fixture
def journal(tmp_path, monkeypatch):
    """Four segments of ten frames."""
    monkeypatch.setattr(journal_module, "SEGMENT_BYTES", 100)
    with closing(Journal(tmp_path / "journal")) as made:
        for _ in range(4):
            made.append(arrivals(10))
        yield made


def frames_in(journal, start=0):
    return [(one.position, one.raw, one.received_us) for one in journal.read(start, journal.end)]


def tidy(journal, checkpoint):
    while segments.tidy_step(journal.folder, checkpoint):
        pass
    return [path.suffix for path in sorted(journal.folder.glob("*.journal*"))]


def test_only_what_the_checkpoint_has_passed_is_compressed_and_it_reads_the_same(journal):
    before = frames_in(journal)
    assert tidy(journal, before[25][0]) == [".zst", ".zst", ".journal", ".journal"]
    assert (frames_in(journal), frames_in(journal, before[4][0])) == (before, before[5:])
    sizes = [path.stat().st_size for path in sorted(journal.folder.glob("*.journal*"))]
    assert sizes[0] < sizes[2] / 2


def test_segments_expire_but_never_ahead_of_the_checkpoint(journal):
    before = frames_in(journal)
    with time_machine.travel(timezone.now() + timedelta(days=29)):
        assert len(tidy(journal, before[15][0])) == 4
    with time_machine.travel(timezone.now() + timedelta(days=31)):
        assert tidy(journal, before[15][0]) == [".journal"] * 3
    assert frames_in(journal) == before[10:]


@pytest.mark.parametrize("at", ["write_bytes", "replace", "unlink"])
def test_a_kill_while_compressing_loses_and_repeats_nothing(journal, monkeypatch, at):
    def killed(*args):
        raise KeyboardInterrupt

    before = frames_in(journal)
    with monkeypatch.context() as patch:
        patch.setattr(Path, at, killed)
        with pytest.raises(KeyboardInterrupt):
            tidy(journal, journal.end)
    assert frames_in(journal) == before
    assert tidy(journal, journal.end) == [".zst", ".zst", ".zst", ".journal"]
    assert frames_in(journal) == before


def test_a_damaged_segment_costs_only_its_own_frames(journal):
    before = frames_in(journal)
    tidy(journal, journal.end)
    min(journal.folder.glob("*.zst")).write_bytes(b"nonsense")
    assert frames_in(journal) == before[10:]


def test_new_frames_in_an_old_copy_of_the_journal_are_past_the_checkpoint(journal, tmp_path):
    copy = shutil.copytree(journal.folder, tmp_path / "copy")
    for _ in range(3):
        journal.append(arrivals(1))
    with time_machine.travel(timezone.now() + timedelta(minutes=5)), closing(Journal(copy)) as old:
        old.append(arrivals(2))
        assert len(frames_in(old, start=journal.end)) == 2


def test_ingest_tidies_up_to_its_stored_checkpoint(transactional_db, journal, monkeypatch):
    monkeypatch.setattr(segments, "TIDY_EVERY_S", 0.01)
    JournalCheckpoint.objects.create(journal=journal.id, position=frames_in(journal)[15][0])

    async def until_tidied():
        chore = asyncio.create_task(segments.keep_tidy(journal.folder, journal.id))
        for _ in range(2000):
            await asyncio.sleep(0.01)
            if any(journal.folder.glob("*.zst")):
                break
        chore.cancel()

    asyncio.run(until_tidied())
    assert len(list(journal.folder.glob("*.journal"))) == 3
