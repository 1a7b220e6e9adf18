"""How an app joins the pipeline: by naming a Stage in the INGEST_STAGES setting."""

from collections.abc import Sequence

from tracking.history.points import Points
from tracking.ingest.arrivals import Reading


class Stage:
    """Each hook does nothing unless a stage overrides it."""

    def overtake(self, readings: Sequence[Reading]) -> None:
        """Work that cannot wait for a batch, in transactions of its own.

        Urgent frames come here the moment they arrive. Every frame, urgent or not, comes here
        again before its batch is stored, so the work must be safe to repeat.
        """

    def warn(self, readings: Sequence[Reading]) -> None:
        """`overtake` failed for these, most likely because the database is down."""

    def store(self, readings: Sequence[Reading]) -> None:
        """Runs for the accepted readings, in the transaction that moves the checkpoint."""

    def inspect(self, readings: Sequence[Reading]) -> None:
        """Like `store`, but with the refused readings too."""

    def follow(self, points: Points) -> None:
        """Runs after every stage's `store`, in that transaction, for the positions that are new."""

    def tick(self) -> None:
        """Runs every few seconds while ingest is up and has stored all that it received."""
