"""Runs the RETENTION_JOBS, a step of each in turn. A step is one transaction, so a kill is safe."""

import logging
import time
from collections.abc import Callable, Iterator
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.module_loading import import_string

from registry.locks import take_turn
from tracking.models.retention import RetentionJob

logger = logging.getLogger(__name__)

TURN = "retention"
ROWS_WALKED_AT_ONCE = 5000
BETWEEN_WALKS = timedelta(days=1)


def run_jobs(*, seconds: float, wait: bool = False) -> Iterator[str]:
    """Yields each step's job, until the work or the time is over, or a twin has the turn."""
    deadline, failed = time.monotonic() + seconds, set()
    is_busy = True
    while is_busy and time.monotonic() < deadline:
        is_busy = False
        for name, path in settings.RETENTION_JOBS.items():
            if name in failed:
                continue
            try:
                worked = _step(name, path, wait)
            except Exception as error:
                failed.add(name)
                _record_failure(name, error)
                continue
            if worked is None:
                return
            if worked:
                is_busy = True
                yield name


@transaction.atomic
def _step(name: str, path: str, wait: bool) -> bool | None:
    if wait:
        take_turn(TURN)
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_xact_lock(hashtext(%s))", [TURN])
        if cursor.fetchone() != (True,):
            return None
    # Written first, since a step may end with a lock that others wait for. A failure undoes it.
    RetentionJob.objects.update_or_create(
        name=name, defaults={"succeeded_at": timezone.now(), "failures": 0, "last_error": ""}
    )
    worked: bool = import_string(path)()
    return worked


def _record_failure(name: str, error: Exception) -> None:
    logger.exception("Retention could not %s", name)
    RetentionJob.objects.get_or_create(name=name)
    RetentionJob.objects.filter(name=name).update(
        failures=F("failures") + 1, last_error=f"{type(error).__name__}: {error}"[:300]
    )


def walk_daily(
    name: str, table: QuerySet[Any], born: str, *, days: int, work: Callable[[list[int]], None]
) -> bool:
    """Hands `work` the next ids of rows older than `days`, taking ids to rise with `born`.

    What `work` leaves is met again on the next day's walk.
    """
    job, now = RetentionJob.objects.get_or_create(name=name)[0], timezone.now()
    if job.rests_until and job.rests_until > now:
        return False
    ahead = table.filter(pk__gt=job.cursor).order_by("pk").values_list("pk", born)
    rows = list(ahead[:ROWS_WALKED_AT_ONCE])
    if old := [pk for pk, moment in rows if moment < now - timedelta(days=days)]:
        work(old)
        job.cursor = rows[-1][0]
    else:
        job.cursor, job.rests_until = 0, now + BETWEEN_WALKS
    job.save()
    return bool(old)
