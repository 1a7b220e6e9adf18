"""Manufacturers, models and dealers, by how their devices behave."""

from typing import Any

from django.db.models import Count, F, Q, Value
from django.db.models.functions import Coalesce, Concat
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from alerts.emergencies.opening import FALSE_ALARMS
from registry.models.fitments import FitmentQuerySet
from registry.models.helpdesk import Complaint
from vlts.reports.asking import Ask
from vlts.reports.charts import Chart
from vlts.reports.columns import OFFICIALS, OFFICIALS_AND_TRADE, Column, Kind, share
from vlts.reports.definition import Choice, Report
from vlts.reports.measures import silent_for
from vlts.reports.rows import Table

MAKER = "device__model__manufacturer"
# Each group's key and name. Two firms may share a name.
GROUPS: dict[str, tuple[str, F | Concat]] = {
    "manufacturer": (MAKER, F(f"{MAKER}__name")),
    "model": ("device__model", Concat("device__model__name", Value(", "), f"{MAKER}__name")),
    "dealer": ("dealer", F("dealer__name")),
}


def _while_fitted(ask: Ask, events: str) -> Q:
    """Joins a fitment to the cases or complaints that its device had during it."""
    opened = f"{events}__opened_at"
    return ask.within(opened) & Q(
        **{
            f"{events}__device": F("device"),
            f"{opened}__gte": F("fitted_at"),
            f"{opened}__lt": Coalesce("removed_at", Value(ask.end)),
        }
    )


def _scores(ask: Ask) -> Table:
    key, name = GROUPS[ask.filters["by"]]
    in_service = Q(removed_at=None) | Q(removed_at__gt=ask.start)
    fitments = ask.fitments_to_count().filter(in_service, fitted_at__lt=ask.end)

    def tally(counted: FitmentQuerySet) -> dict[Any, int]:
        return dict(counted.values_list(key).annotate(Count("pk")))

    own_complaints = Q(vehicle__complaints__in=Complaint.objects.visible_to(ask.user))
    is_false = Q(vehicle__emergencies__stop_reason__in=FALSE_ALARMS)
    is_false &= Q(vehicle__emergencies__test_of=None)
    false_alarms = tally(fitments.filter(_while_fitted(ask, "vehicle__emergencies") & is_false))
    faults = tally(fitments.filter(_while_fitted(ask, "vehicle__complaints") & own_complaints))
    fitted = tally(fitments.current())
    silent = tally(fitments.current().filter(silent_for(1, ask.now)))
    groups = fitments.values_list(key, name).annotate(Count("device", distinct=True))
    rows = [
        {
            "group": label or gettext("Fitted by the manufacturer"),
            "devices": devices,
            "false_alarms": false_alarms.get(group, 0),
            "false_alarms_per_100": share(false_alarms.get(group), devices),
            "silent": silent.get(group, 0),
            "silent_percent": share(silent.get(group), fitted.get(group)),
            "faults": faults.get(group, 0),
            "faults_per_100": share(faults.get(group), devices),
        }
        for group, label, devices in groups
    ]
    return Table(sorted(rows, key=lambda row: (-row[_headline(ask)], row["group"])))


def _headline(ask: Ask) -> str:
    # False alarms come from cases, which only officials may know of.
    return "false_alarms_per_100" if ask.user.is_official else "faults_per_100"


def _worst_first(ask: Ask) -> Chart:
    title = next(str(column.label) for column in SCORECARD.columns if column.key == _headline(ask))
    return Chart.of(
        title, title, [(row["group"], row[_headline(ask)]) for row in _scores(ask).rows]
    )


SCORECARD = Report(
    name="scorecard",
    title=_("Scorecard"),
    method=_(
        "Rates are per 100 devices in service in the period: false alarms are panics stopped as "
        "an accident or a fault, and faults are complaints about a fitted device; silence is the "
        "share of those still fitted that have now gone unheard for a day."
    ),
    roles=OFFICIALS_AND_TRADE,
    filters=("office", "category"),
    choices={
        "by": Choice(
            _("Group by"),
            {"manufacturer": _("Manufacturer"), "model": _("Model"), "dealer": _("Dealer")},
        )
    },
    columns=[
        Column("group", ""),
        Column("devices", _("Devices"), Kind.COUNT),
        Column("false_alarms", _("False alarms"), Kind.COUNT, roles=OFFICIALS),
        Column(
            "false_alarms_per_100", _("False alarms per 100 devices"), Kind.NUMBER, roles=OFFICIALS
        ),
        Column("silent", _("Silent"), Kind.COUNT),
        Column("silent_percent", _("Silent (%)"), Kind.NUMBER),
        Column("faults", _("Faults"), Kind.COUNT),
        Column("faults_per_100", _("Faults per 100 devices"), Kind.NUMBER),
    ],
    rows=_scores,
    chart=_worst_first,
)
