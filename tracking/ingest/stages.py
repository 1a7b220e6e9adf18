"""How an app joins the pipeline: by naming a Stage in the INGEST_STAGES setting."""

from collections.abc import Sequence

import numpy as np

from tracking.history.points import Points
from tracking.ingest.arrivals import Reading
from tracking.ingest.rows import Mask, Rows


class Stage:
    """Each hook does nothing unless a stage overrides it.

    Every accepted record is a row. It is a reading too, unless it is a routine report (one that
    says only where its vehicle is) that no stage has asked for.
    """

    def asks_for(self, routine: Rows) -> Mask:
        """The routine reports that this stage needs as readings."""
        return np.zeros(len(routine), np.bool_)

    def overtake(self, readings: Sequence[Reading]) -> None:
        """Work that cannot wait for a batch, in transactions of its own.

        Urgent frames come here the moment they arrive. Every reading, urgent or not, comes here
        again before its batch is stored, so the work must be safe to repeat.
        """

    def warn(self, readings: Sequence[Reading]) -> None:
        """`overtake` failed for these, most likely because the database is down."""

    def record(self, rows: Rows) -> None:
        """The first to run in the transaction that moves the checkpoint."""

    def store(self, readings: Sequence[Reading]) -> None:
        """Runs next in that transaction, for the accepted readings."""

    def inspect(self, readings: Sequence[Reading]) -> None:
        """Like `store`, but with the refused readings too."""

    def follow(self, points: Points) -> None:
        """Runs last in that transaction, for the positions that are new."""

    def tick(self) -> None:
        """Runs every few seconds while ingest is up and has stored all the live frames."""
