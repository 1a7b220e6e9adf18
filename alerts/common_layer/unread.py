"""Reads each row of a table once, without marking it.

Ids are given out before their transactions commit, so a plain cursor would pass by a row that
commits late. This keeps every span of ids in which no row has been seen, and looks there again.
"""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from django.db import connection
from django.db.models import Exists, Model, OuterRef, Q, QuerySet
from django.utils import timezone

from alerts.common_layer.models import UnreadSpan

ENDLESS = 2**62
# Covers a difference between our clock and the database's.
HOLE_MARGIN = timedelta(hours=1)
MOST_SPANS_AT_ONCE = 200


class Unread:
    """Each reader has spans of its own, and holds a lock of its own while it changes them."""

    def __init__(self, model: type[Model], reader: str = "") -> None:
        self.rows: QuerySet[Any] = model._default_manager.order_by("pk")
        self.table = f"{reader} {model._meta.db_table}".lstrip()
        self.spans = UnreadSpan.objects.filter(table=self.table).order_by("first_id")

    def condition(self) -> Q:
        """Matches the unread rows."""
        if not self.spans.exists():
            return Q()
        ranges = (Q(pk__range=(span.first_id, span.last_id)) for span in self._filled())
        return Q(Q(pk__in=[]), *ranges, _connector=Q.OR)

    def start_at(self, first_id: int) -> None:
        UnreadSpan.objects.create(table=self.table, first_id=first_id, last_id=ENDLESS)

    def take(self, most: int, last_id: int = ENDLESS) -> list[int]:
        """The ids of the next unread rows, which count as read once the transaction commits."""
        if not self.spans.exists():
            self.start_at(1)
        taken: list[int] = []
        for span in self._filled():
            inside = self.rows.filter(pk__range=(span.first_id, min(span.last_id, last_id)))
            if ids := list(inside.values_list("pk", flat=True)[: most - len(taken)]):
                self._cut(span, ids)
                taken += ids
        return taken

    def forget_dead_holes(self) -> None:
        """A rollback leaves a hole for good. That is certain once all older transactions end."""
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_stat_clear_snapshot()")
            cursor.execute(
                "SELECT least(min(xact_start), %s) FROM pg_stat_activity "
                "WHERE datname = current_database() AND pid <> pg_backend_pid()",
                [timezone.now()],
            )
            oldest_running = cursor.fetchone()[0]
        old = self.spans.filter(noted_at__lt=oldest_running - HOLE_MARGIN, last_id__lt=ENDLESS)
        old.exclude(self._has_rows()).delete()

    def _has_rows(self) -> Exists:
        return Exists(self.rows.filter(pk__gte=OuterRef("first_id"), pk__lte=OuterRef("last_id")))

    def _filled(self) -> list[UnreadSpan]:
        return list(self.spans.filter(self._has_rows())[:MOST_SPANS_AT_ONCE])

    def _cut(self, span: UnreadSpan, ids: Sequence[int]) -> None:
        firsts = [span.first_id, *(pk + 1 for pk in ids)]
        lasts = [*(pk - 1 for pk in ids), span.last_id]
        span.delete()
        UnreadSpan.objects.bulk_create(
            UnreadSpan(table=self.table, first_id=first, last_id=last)
            for first, last in zip(firsts, lasts, strict=True)
            if first <= last
        )
