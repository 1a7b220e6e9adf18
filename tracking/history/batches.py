"""The newest positions in the order stored, for whoever follows them with a cursor."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np
from django.conf import settings
from django.db import connection
from django.db.models import Max, Min
from django.utils import timezone

from registry.locks import take_turn
from tracking.history.points import POINT, Points
from tracking.ingest.stages import Stage
from tracking.models import BatchCursor, PositionBatch

LAYOUTS = {1: POINT}
VERSION = max(LAYOUTS)
ADD = "COPY tracking_positionbatch (stored_at, version, packed) FROM STDIN BINARY"
MOST_TRIMMED_AT_ONCE = 5000


class BatchStage(Stage):
    """The last stage, since it holds a lock that all ingest processes share until the commit."""

    def follow(self, points: Points) -> None:
        # Batches thus commit in the order of their ids, and no cursor can pass one by.
        take_turn("position batches")
        # By COPY, since a query would carry the bytes as text.
        with (
            connection.cursor() as cursor,
            connection.wrap_database_errors,
            cursor.copy(ADD) as copy,
        ):
            copy.set_types(["timestamptz", "int2", "bytea"])
            copy.write_row((timezone.now(), VERSION, points.tobytes()))


def newest_batch_id() -> int:
    newest: int = PositionBatch.objects.aggregate(id=Max("pk", default=0))["id"]
    return newest


def batches_after(batch_id: int, *, limit: int) -> Iterator[tuple[int, Points]]:
    """Each batch with its id. The arrays are read-only."""
    later = PositionBatch.objects.filter(pk__gt=batch_id).order_by("pk")[:limit]
    for pk, version, packed in later.values_list("pk", "version", "packed"):
        yield pk, np.frombuffer(packed, LAYOUTS[version])


def trim_batches() -> None:
    """Keeps the newest, and whatever one of our own cursors has yet to read."""
    kept_since = timezone.now() - timedelta(hours=settings.FEED_HOURS)
    old = PositionBatch.objects.filter(stored_at__lt=kept_since, pk__lt=newest_batch_id())
    slowest = BatchCursor.objects.aggregate(id=Min("batch_id", default=0))["id"]
    ids = old.filter(pk__lte=slowest).order_by("pk").values("pk")[:MOST_TRIMMED_AT_ONCE]
    PositionBatch.objects.filter(pk__in=ids).delete()
