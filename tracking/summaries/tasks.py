import time

from celery import shared_task
from django.db import connection

from tracking.summaries.following import JOB, follow_batches
from tracking.summaries.redoing import redo_stale_days

# Less than the time between runs, so that each starts with the live frames on time.
RUN_S = 8


@shared_task
def summarise_days() -> None:
    if _is_awaited():
        return
    until = time.monotonic() + RUN_S
    while follow_batches() and time.monotonic() < until:
        pass
    while redo_stale_days() and time.monotonic() < until:
        pass


def _is_awaited() -> bool:
    """Twins take turns, which is safe. But one in the queue is enough: each holds a thread."""
    with connection.cursor() as cursor:
        cursor.execute(
            """SELECT 1 FROM pg_locks WHERE locktype = 'advisory' AND NOT granted
               AND objid = hashtext(%s)::oid""",
            [JOB],
        )
        return cursor.fetchone() is not None
