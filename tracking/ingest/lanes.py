"""What the threads that take frames to the database share."""

import logging
import threading

from django import db

from tracking.ingest.pipeline import Pipeline

logger = logging.getLogger(__name__)

# Faults of the database itself, to be waited out. Any other fault is blamed on a frame.
OUTAGES = (db.OperationalError, db.InterfaceError, db.InternalError, db.ProgrammingError)
RETRY_PAUSE_S = 0.5
BATCH_PAUSE_S = 0.2


class Lane(threading.Thread):
    def __init__(self, pipeline: Pipeline) -> None:
        super().__init__(name=type(self).__name__, daemon=True)
        self.pipeline = pipeline
        self.stopping = threading.Event()

    def step(self) -> bool:
        """Does one round of work, and says whether there was any."""
        raise NotImplementedError

    def rest(self) -> None:
        self.stopping.wait(BATCH_PAUSE_S)

    def recover(self) -> None:
        db.connection.close()

    def run(self) -> None:
        failing = False
        while True:
            is_last_round = self.stopping.is_set()
            try:
                busy = self.step()
                failing = False
            except Exception:
                if not failing:
                    logger.exception("%s cannot reach its store, and keeps trying", self.name)
                busy, failing = False, True
                self.recover()
            if is_last_round and not busy:
                db.connection.close()
                return
            if failing:
                self.stopping.wait(RETRY_PAUSE_S)
            elif not busy:
                self.rest()
