"""Each day of positions, with where it is and how much room it takes."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import Sum
from django.utils.translation import gettext as _

from tracking.history.partitions import partitioned_days
from tracking.models.retention import ArchiveFile, HistoryDay, PositionPack


@dataclass
class Day:
    record: HistoryDay
    row_bytes: int | None
    archived_positions: int
    archived_bytes: int
    is_being_archived: bool

    @property
    def state(self) -> str:
        record = self.record
        if record.next_device is not None:
            return _("Being compacted")
        if not record.packed_at:
            return _("Online as rows")
        if not record.archived_at:
            return _("Compacted") if self.row_bytes is None else _("Compacted, with late rows")
        if self.is_being_archived:
            return _("Being archived")
        if record.positions or self.row_bytes is not None:
            return _("Archived, and some or all is online")
        return _("Archived") if self.archived_positions else _("Expired")

    @property
    def bytes_each(self) -> float | None:
        return self.record.packed_bytes / self.record.positions if self.record.positions else None


def days_of_history(page_number: str | None, per_page: int) -> Page[Any]:
    """The newest first."""
    partitions, records = partitioned_days(), HistoryDay.objects.in_bulk()
    days: list[Any] = sorted({*partitions, *records}, reverse=True)
    page = Paginator(days, per_page).get_page(page_number)
    files = ArchiveFile.objects.filter(kind=ArchiveFile.Kind.POSITIONS, day__in=page.object_list)
    sums = files.values_list("day").annotate(Sum("rows"), Sum("size"))
    archived = {day: (rows, size) for day, rows, size in sums}
    # Days go to the archive oldest first, so only the oldest that waits can be under way.
    waiting = PositionPack.objects.filter(is_archived=False).order_by("day")
    under_way: date | None = waiting.values_list("day", flat=True).first()
    page.object_list = [
        Day(
            records.get(day) or HistoryDay(day=day),
            partitions.get(day),
            *archived.get(day, (0, 0)),
            is_being_archived=day == under_way,
        )
        for day in page.object_list
    ]
    return page
