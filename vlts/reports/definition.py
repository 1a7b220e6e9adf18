"""What a report is. Pages, files, the API and schedules all work from this alone."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from django_stubs_ext import StrOrPromise

from registry.models import User
from vlts.reports.asking import Ask
from vlts.reports.charts import Chart
from vlts.reports.columns import Column
from vlts.reports.rows import Rows


@dataclass(frozen=True)
class Choice:
    """A filter of one report's own. Its first option is the default."""

    label: StrOrPromise
    options: Mapping[str, StrOrPromise]


@dataclass(frozen=True)
class Span:
    """The `from` and `to` filters."""

    usual_days: int = 30
    most_days: int = 366


@dataclass(frozen=True, kw_only=True)
class Report:
    name: str
    title: StrOrPromise
    # How its figures are worked out.
    method: StrOrPromise
    roles: Collection[str]
    columns: Sequence[Column]
    rows: Callable[[Ask], Rows]
    chart: Callable[[Ask], Chart] | None = None
    # Each bar is one day, so a part of the span makes a true chart too.
    is_chart_daily: bool = False
    # None for a report of how things stand now.
    span: Span | None = Span()
    filters: Sequence[str] = ("vehicle", "office", "category")
    choices: Mapping[str, Choice] = field(default_factory=dict)
    needs_vehicle: bool = False

    def is_for(self, user: User) -> bool:
        return user.is_active and user.role in self.roles

    def columns_for(self, ask: Ask) -> list[Column]:
        """The column "group" is headed by whatever the choice "by" groups by."""
        return [
            replace(column, label=self.choices["by"].options[ask.filters["by"]])
            if column.key == "group"
            else column
            for column in self.columns
            if ask.user.role in column.roles
        ]
