from contextlib import closing

import pytest

from tracking.ingest import journal as journal_module
from tracking.ingest.arrivals import Arrival
from tracking.ingest.journal import Journal, JournalError
from tracking.models import Transport


def arrivals(*raws):
    return [
        Arrival(raw, 1_000 + len(raw), Transport.TCP, "192.0.2.1:9", "99", True) for raw in raws
    ]


def written(folder, *raws):
    with closing(Journal(folder)) as journal:
        journal.append(arrivals(*raws))
    return max(folder.glob("*.journal"))


def read_back(folder, start=0):
    with closing(Journal(folder)) as journal:
        return [arrival.raw for arrival in journal.read(start, journal.end)]


def test_an_entry_reads_back_whole_under_the_same_id_after_a_restart(tmp_path):
    sent = arrivals(b"one", bytes(range(256)))
    with closing(Journal(tmp_path)) as first:
        first.append(sent)
    with closing(Journal(tmp_path)) as second:
        assert (second.id, list(second.read(0, second.end))) == (first.id, sent)
    assert read_back(tmp_path, start=sent[0].position) == [bytes(range(256))]


def test_the_first_version_of_the_format_still_reads(tmp_path):
    entry = "f59a 10000000 ec6a4f33 0100000000000000 74 01 01 01 61 39 2470"
    (tmp_path / "000000001.journal").write_bytes(b"VLTS journal 1\n" + bytes.fromhex(entry))
    with closing(Journal(tmp_path)) as journal:
        [arrival] = journal.read(0, journal.end)
    assert arrival == Arrival(b"$p", 1, Transport.TCP, "a", "9", True, arrival.position)


def test_a_torn_tail_costs_only_itself(tmp_path):
    whole = written(tmp_path / "whole", b"kept", b"torn").read_bytes()
    for lost in range(1, 30):
        folder = tmp_path / str(lost)
        written(folder, b"").write_bytes(whole[:-lost])
        written(folder, b"later")
        assert read_back(folder) == [b"kept", b"later"]


def test_a_damaged_entry_costs_only_itself(tmp_path):
    segment = written(tmp_path, b"before", b"damaged", b"after")
    segment.write_bytes(segment.read_bytes().replace(b"damaged", b"dam\0\0\0\0"))
    assert read_back(tmp_path) == [b"before", b"after"]


def test_reading_goes_on_across_segments(tmp_path, monkeypatch):
    monkeypatch.setattr(journal_module, "SEGMENT_BYTES", 100)
    raws = [b"%03d" % number for number in range(20)]
    with closing(Journal(tmp_path)) as journal:
        for raw in raws:
            journal.append(arrivals(raw))
    assert len(list(tmp_path.glob("*.journal"))) > 3
    assert read_back(tmp_path) == raws


def test_a_later_format_is_refused_and_not_skipped(tmp_path):
    segment = written(tmp_path, b"frame")
    segment.write_bytes(segment.read_bytes().replace(b"journal 1", b"journal 2"))
    with pytest.raises(JournalError, match="later version"):
        read_back(tmp_path)


def test_two_processes_cannot_share_a_journal(tmp_path):
    with closing(Journal(tmp_path)), pytest.raises(JournalError, match="Another ingest"):
        Journal(tmp_path)
