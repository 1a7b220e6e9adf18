"""Signs of life, and the small chores with which a process gives them."""

import asyncio
import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

from django import db
from django.db.models import Case, F, Value, When
from django.utils import timezone

from vlts.models.operations import Pulse

logger = logging.getLogger(__name__)

# Each process gives a sign every ten seconds or sooner.
SILENT_AFTER = timedelta(seconds=45)


def note_pulse(name: Pulse.Of) -> None:
    now = timezone.now()
    since = Case(When(seen_at__lt=now - SILENT_AFTER, then=Value(now)), default=F("since"))
    if not Pulse.objects.filter(name=name).update(since=since, seen_at=now):
        Pulse.objects.bulk_create([Pulse(name, now, now)], ignore_conflicts=True)


def is_alive(name: Pulse.Of) -> bool:
    return Pulse.objects.filter(name=name, seen_at__gte=timezone.now() - SILENT_AFTER).exists()


def aside(work: Callable[[], object]) -> None:
    """For a process with a greater duty, which must outlive any fault of this work."""
    try:
        work()
    except (db.OperationalError, db.InterfaceError):
        # The missing sign of life says it, and the process's real work logs it.
        pass
    except Exception:
        logger.exception("A sign of life could not be given")
    finally:
        db.connection.close()


async def repeat(work: Callable[[], object], every_s: float) -> None:
    """Paced by the event loop, so that a loop that hangs falls silent."""
    thread = ThreadPoolExecutor(1, thread_name_prefix="pulse")
    try:
        while True:
            await asyncio.sleep(every_s)
            await asyncio.get_running_loop().run_in_executor(thread, aside, work)
    finally:
        thread.shutdown(wait=False)
