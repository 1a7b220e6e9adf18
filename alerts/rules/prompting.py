"""Asks a worker to notify now. A thread does the asking, so a dead Valkey delays no caller."""

import logging
import threading
import time
from functools import cache

from celery import current_app
from django.db import transaction

logger = logging.getLogger(__name__)

SHORTEST_PAUSE_S = 0.2
PAUSE_AFTER_FAILURE_S = 10


def prompt_after_commit() -> None:
    transaction.on_commit(lambda: _bell().set(), robust=True)


@cache
def _bell() -> threading.Event:
    bell = threading.Event()
    threading.Thread(target=_answer, args=[bell], name="rule prompts", daemon=True).start()
    return bell


def _answer(bell: threading.Event) -> None:
    while bell.wait():
        bell.clear()
        try:
            current_app.send_task("alerts.rules.tasks.notify", queue="routine", expires=10)
        except Exception as error:
            logger.warning("Notifications wait for the next sweep: %r", error)
            time.sleep(PAUSE_AFTER_FAILURE_S)
        time.sleep(SHORTEST_PAUSE_S)
