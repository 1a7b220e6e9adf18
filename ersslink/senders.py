"""A worker's threads for each link, so that a slow gateway holds up neither ERSS nor a sweep."""

import logging
import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from celery import signals
from django import db

from ersslink import outbox

logger = logging.getLogger(__name__)

THREADS_PER_LINK = 8
# Any more stay in the outbox, for a later sweep.
MOST_WAITING = 2000


class Sender:
    def __init__(self, link: str) -> None:
        self.threads = ThreadPoolExecutor(THREADS_PER_LINK, thread_name_prefix=link)
        self._waiting: set[int] = set()

    def take(self, message_id: int) -> None:
        if message_id not in self._waiting and len(self._waiting) < MOST_WAITING:
            self._waiting.add(message_id)
            self.threads.submit(self._deliver, message_id)

    def _deliver(self, message_id: int) -> None:
        try:
            outbox.deliver(message_id)
        except Exception:
            logger.exception("Message %s could not be handled, and falls due again", message_id)
        finally:
            self._waiting.discard(message_id)
            db.connection.close()


_senders: dict[str, Sender] = {}
_lock = threading.Lock()


def hand_over(message_id: int, link: str) -> None:
    with _lock:
        if link not in _senders:
            _senders[link] = Sender(link)
        _senders[link].take(message_id)


@signals.worker_shutdown.connect
def leave_the_rest_in_the_outbox(**kwargs: Any) -> None:
    for sender in list(_senders.values()):
        sender.threads.shutdown(wait=False, cancel_futures=True)
