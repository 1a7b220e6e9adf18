"""Part of the emergency worker: runs its sweeps on a timer whenever the broker brings none.

So a forward or a stop waits neither for Valkey nor for beat. Each sweep is safe beside its twin.
"""

import logging
import threading
import time
from typing import Any

from celery import signals
from django import db
from django.utils import timezone

from alerts.tasks import watch_emergencies
from ersslink import outbox, senders
from ersslink.tasks import sweep_outbox
from tracking.commands.tasks import sweep_commands

logger = logging.getLogger(__name__)

# Beat sends one at least every two seconds.
SILENCE_S = 3.0
ROUND_S = 1.0
SWEEP_NAMES = {task.name for task in (watch_emergencies, sweep_commands, sweep_outbox)}


def send_urgent_messages() -> None:
    for message in outbox.next_of_each_link(
        outbox.due_messages(timezone.now()).filter(urgent=True)
    ):
        senders.hand_over(message.pk, message.link)


class Standby(threading.Thread):
    def __init__(self) -> None:
        super().__init__(name="standby", daemon=True)
        self._swept_at = time.monotonic()
        self._failing: set[object] = set()

    def note_task(self, task: Any, **kwargs: Any) -> None:
        if task.name in SWEEP_NAMES:
            self._swept_at = time.monotonic()

    def run(self) -> None:
        while True:
            time.sleep(ROUND_S)
            if time.monotonic() - self._swept_at > SILENCE_S:
                self._sweep()

    def _sweep(self) -> None:
        # The last sends what the others have queued.
        for sweep in (watch_emergencies.run, sweep_commands.run, send_urgent_messages):
            try:
                sweep()
                self._failing.discard(sweep)
            except Exception:
                if sweep not in self._failing:
                    logger.exception("A sweep failed, and is tried again each second")
                self._failing.add(sweep)
                db.connection.close()


@signals.celeryd_after_setup.connect
def start_standby(**kwargs: Any) -> None:
    """Before the worker first reaches for the broker, which may be down already."""
    standby = Standby()
    signals.task_prerun.connect(standby.note_task, weak=False)
    standby.start()
