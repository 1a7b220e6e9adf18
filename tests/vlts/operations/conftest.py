import socket

import pytest

from tests.support.ingest import RunningIngest
from vlts.models.operations import Drill
from vlts.operations import drills


def address_of(listening):
    return "{}:{}".format(*listening)


def send_drills():
    """As in a new minute. Returns each address's fault, which is empty for a pass."""
    Drill.objects.all().delete()
    drills.run_due_drills()
    return dict(Drill.objects.values_list("address", "fault"))


@pytest.fixture
def ingest(transactional_db, tmp_path, settings):
    with RunningIngest(tmp_path / "journal") as running:
        settings.INGEST_ADDRESSES = [address_of(running.address)]
        yield running


@pytest.fixture
def full_disk(ingest):
    """The journal's next segment, pointed at the device that is always full."""
    journal = ingest.board.intake.journal
    segment = journal._path(journal.end >> 32)
    segment.symlink_to("/dev/full")
    return segment


@pytest.fixture
def dead_port():
    """Ours, and refusing connections until the test listens on it."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held
