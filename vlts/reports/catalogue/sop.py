"""How the control room keeps to the SOP."""

from collections.abc import Sequence
from datetime import date

from django.db.models import F, QuerySet, Value
from django.db.models.functions import TruncDate
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from alerts.models import Emergency
from registry.days import IST
from registry.models import User
from vlts.reports.asking import Ask, days_from
from vlts.reports.charts import Chart
from vlts.reports.columns import OFFICIALS, Column, Kind, share
from vlts.reports.definition import Choice, Report
from vlts.reports.measures import (
    FALSE,
    GENUINE,
    count_by_day,
    in_minutes,
    real_cases,
    response_figures,
)
from vlts.reports.rows import Table

GROUPS = {
    "operator": F("claimed_by__username"),
    "district": F("vehicle__office__district"),
    "day": TruncDate("opened_at", tzinfo=IST),
    "all": Value("all"),
}


def _cases(ask: Ask) -> QuerySet[Emergency]:
    return real_cases(ask.cases(), ask.start, ask.end)


def _performance(ask: Ask) -> Table:
    by = ask.filters["by"]
    groups = _cases(ask).values(group=GROUPS[by]).annotate(**response_figures(ask.now))
    rows = [in_minutes(dict(row)) for row in groups.order_by("group") if row["cases"]]
    names = {"all": gettext("All cases")}
    if by == "operator":
        operators = User.objects.filter(username__in=[row["group"] for row in rows])
        names = {user.username: f"{user} ({user.username})" for user in operators}
    nameless = gettext("Nobody") if by == "operator" else gettext("Not stated")
    for row in rows:
        row["group"] = names.get(row["group"], str(row["group"] or nameless))
        row["false_percent"] = share(row["false"], row["false"] + row["genuine"])
    return Table(rows)


def panics_by_day(cases: QuerySet[Emergency]) -> list[dict[date, int]]:
    """The genuine, the false and the undecided."""
    return [
        count_by_day(cases.filter(verdict), "opened_at")
        for verdict in (GENUINE, FALSE, ~(GENUINE | FALSE))
    ]


def panics_chart(days: Sequence[date], counts: list[dict[date, int]]) -> Chart:
    names = [gettext("Genuine"), gettext("False"), gettext("Undecided")]
    return Chart.daily(gettext("Panics each day"), days, dict(zip(names, counts, strict=True)))


SOP = Report(
    name="sop",
    title=_("SOP performance"),
    method=_(
        "Times are medians, in minutes from a case's opening to its first call, its reaching ERSS "
        "and its closure; a case is genuine if stopped because help arrived and false if stopped "
        "as an accident or a fault; it counts for the operator who last held it and the district "
        "of the vehicle's office; a forward or stop is a response too; tests and fitters' trials "
        "are left out."
    ),
    roles=OFFICIALS,
    choices={
        "by": Choice(
            _("Group by"),
            {
                "operator": _("Operator"),
                "district": _("District"),
                "day": _("Day"),
                "all": _("All together"),
            },
        )
    },
    columns=[
        Column("group", ""),
        Column("cases", _("Cases"), Kind.COUNT),
        Column("genuine", _("Genuine"), Kind.COUNT),
        Column("false", _("False"), Kind.COUNT),
        Column("false_percent", _("False (%)"), Kind.NUMBER),
        Column("forwarded", _("Forwarded"), Kind.COUNT),
        Column("first_call_min", _("To first call (min)"), Kind.NUMBER),
        Column("forward_min", _("To forward (min)"), Kind.NUMBER),
        Column("closure_min", _("To closure (min)"), Kind.NUMBER),
        Column("late_responses", _("No response in 5 min"), Kind.COUNT),
        Column("late_closures", _("Not closed in 20 min"), Kind.COUNT),
    ],
    rows=_performance,
    chart=lambda ask: panics_chart(days_from(*ask.span), panics_by_day(_cases(ask))),
    is_chart_daily=True,
)
