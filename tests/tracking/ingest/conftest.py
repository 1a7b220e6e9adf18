import pytest

from tests.support.ingest import RunningIngest


@pytest.fixture
def ingest(transactional_db, tmp_path):
    with RunningIngest(tmp_path) as running:
        yield running


@pytest.fixture
def full_disk(ingest):
    """Points the journal's next segment at the device that is always full."""
    journal = ingest.board.intake.journal
    journal._path(journal.end >> 32).symlink_to("/dev/full")
