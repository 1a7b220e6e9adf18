"""What goes into a file, whatever its format."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from vlts.reports.charts import Chart
from vlts.reports.columns import Column, Row


@dataclass(frozen=True)
class Content:
    title: str
    # The filters, who made it and when, and the method.
    notes: Sequence[str]
    columns: Sequence[Column]
    rows: Iterable[Row]
    # Called only by a format that draws it.
    chart: Callable[[], Chart | None]
