"""Each ingest process writes one row about itself, from a thread that no backlog holds up."""

import socket
from contextlib import suppress
from copy import copy
from datetime import datetime

from django.utils import timezone

from tracking.ingest import segments
from tracking.ingest.journal import Journal
from tracking.ingest.links import Switchboard
from tracking.models import JournalCheckpoint
from vlts.models.operations import IngestReport
from vlts.operations.alarm import review
from vlts.operations.pulses import repeat

REPORT_EVERY_S = 5


async def keep_reporting(board: Switchboard) -> None:
    started_at = timezone.now()

    def work() -> None:
        report(board, started_at)
        review()

    await repeat(work, REPORT_EVERY_S)


def report(board: Switchboard, started_at: datetime) -> None:
    # A copy holds still, and keeps this reading apart from the store lane's.
    intake, journal = board.intake, copy(board.intake.journal)
    saved = JournalCheckpoint.objects.filter(journal=journal.id).first()
    stored_until = max(intake.store.stored_until, saved.position if saved else 0)
    oldest, now = next(journal.read(stored_until, journal.end), None), timezone.now()
    IngestReport(
        journal=journal.id,
        host=socket.gethostname()[:64],
        started_at=started_at,
        seen_at=now,
        received=intake.received,
        stored=board.pipeline.stored,
        refused=board.pipeline.refused,
        sockets=len(board.links),
        backlog_bytes=_bytes_after(journal, stored_until) if oldest else 0,
        lag_s=max(0, (now - oldest.received_at).total_seconds()) if oldest else 0,
        unwritable_since=intake.unwritable_since,
    ).save()


def _bytes_after(journal: Journal, position: int) -> int:
    first, offset = divmod(position, segments.SEGMENT_SPAN)
    total = 0
    for number in segments.numbers_in(journal.folder):
        if number >= first:
            with suppress(FileNotFoundError):
                size = segments.plain_path(journal.folder, number).stat().st_size
                total += size - offset if number == first else size
    return total
