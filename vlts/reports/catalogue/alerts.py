"""Alerts other than panics."""

from datetime import datetime

from django.db.models import Count, Q, Sum
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from alerts.models.alerts import Alert, AlertQuerySet
from tracking.templatetags.tracking import place_for_reader
from vlts.reports.asking import Ask, days_from
from vlts.reports.charts import Chart
from vlts.reports.columns import TRACKERS, Column, Kind, vehicle_columns
from vlts.reports.definition import Choice, Report, Span
from vlts.reports.measures import count_by_day
from vlts.reports.rows import Listing, Table

KINDS = dict(Alert.Kind.choices)
SPEEDING = (Alert.Kind.OVERSPEED, Alert.Kind.GEOFENCE_OVERSPEED)
NEWEST_FIRST = ["-first_at", "-id"]
KIND = Column("kind", _("Type"), wording=KINDS)
BEGAN = Column("first_at", _("Began"), Kind.TIME)
PLACE = Column(
    "place",
    _("Place"),
    source=("lat", "lon"),
    make=lambda lat, lon: "" if lat is None or lon is None else place_for_reader(lat, lon),
)
POSITION = [
    Column("lat", _("Latitude"), Kind.NUMBER, places=5),
    Column("lon", _("Longitude"), Kind.NUMBER, places=5),
]


def _counts(ask: Ask) -> Table:
    kinds = ask.alerts().values("kind")
    counts = kinds.annotate(
        alerts=Count("pk"),
        vehicles=Count("vehicle", distinct=True),
        reports=Sum("count"),
        acknowledged=Count("pk", filter=Q(acknowledged_at__isnull=False)),
    )
    return Table([dict(row) for row in counts.order_by("-alerts", "kind")])


def kinds_chart(counts: dict[str, int]) -> Chart:
    ranked = sorted(counts.items(), key=lambda pair: (-pair[1], pair[0]))
    bars = [(str(KINDS.get(kind, kind)), count) for kind, count in ranked]
    return Chart.of(gettext("Alerts by type"), gettext("Alerts"), bars)


def _by_day(alerts: AlertQuerySet, ask: Ask, title: str) -> Chart:
    counts = count_by_day(alerts, "first_at")
    return Chart.daily(title, days_from(*ask.span), {gettext("Alerts"): counts})


ALERT_COUNTS = Report(
    name="alert-counts",
    title=_("Alerts by number and type"),
    method=_(
        "Alerts that began in the period; a condition that goes on is one alert however many "
        "reports show it, and panics are not among them."
    ),
    roles=TRACKERS,
    columns=[
        KIND,
        Column("alerts", _("Alerts"), Kind.COUNT),
        Column("vehicles", _("Vehicles"), Kind.COUNT),
        Column("reports", _("Reports"), Kind.COUNT),
        Column("acknowledged", _("Acknowledged"), Kind.COUNT),
    ],
    rows=_counts,
    chart=lambda ask: kinds_chart(dict(ask.alerts().values_list("kind").annotate(Count("pk")))),
)


def _of_chosen_kind(ask: Ask) -> AlertQuerySet:
    return ask.alerts().filter(kind=ask.filters["kind"]) if ask.filters["kind"] else ask.alerts()


ALERTS = Report(
    name="alerts",
    title=_("Alerts in detail"),
    method=_("Every alert that began in the period, newest first; panics are not among them."),
    roles=TRACKERS,
    span=Span(usual_days=7),
    choices={"kind": Choice(_("Type"), {"": _("All"), **KINDS})},
    columns=[
        BEGAN,
        *vehicle_columns(),
        KIND,
        Column("name", _("Geofence or rule")),
        Column("last_at", _("Last reported"), Kind.TIME),
        Column("count", _("Reports"), Kind.COUNT),
        PLACE,
        *POSITION,
        Column("acknowledged_at", _("Acknowledged"), Kind.TIME),
    ],
    rows=lambda ask: Listing(_of_chosen_kind(ask), NEWEST_FIRST),
    chart=lambda ask: _by_day(_of_chosen_kind(ask), ask, gettext("Alerts each day")),
    is_chart_daily=True,
)


def _violations(ask: Ask) -> AlertQuerySet:
    return ask.alerts().filter(kind__in=SPEEDING)


def _excess(speed_kmh: float | None, limit_kmh: int | None) -> float | None:
    return None if speed_kmh is None or limit_kmh is None else speed_kmh - limit_kmh


def _seconds(first_at: datetime, last_at: datetime) -> int:
    return round((last_at - first_at).total_seconds())


SPEED_VIOLATIONS = Report(
    name="speed-violations",
    title=_("Speed violations"),
    method=_(
        "Each unbroken spell over the vehicle's or a zone's limit is one violation, with its "
        "highest speed and the time from its first report to its last."
    ),
    roles=TRACKERS,
    span=Span(usual_days=7),
    columns=[
        BEGAN,
        *vehicle_columns(),
        Column("zone", _("Zone"), source="name"),
        Column("speed_kmh", _("Top speed (km/h)"), Kind.NUMBER),
        Column("limit_kmh", _("Limit (km/h)"), Kind.COUNT, "speed_limit_kmh"),
        Column("over_kmh", _("Over by"), Kind.NUMBER, ("speed_kmh", "speed_limit_kmh"), _excess),
        Column("duration_s", _("Seconds"), Kind.COUNT, ("first_at", "last_at"), _seconds),
        PLACE,
        *POSITION,
    ],
    rows=lambda ask: Listing(_violations(ask), NEWEST_FIRST),
    chart=lambda ask: _by_day(_violations(ask), ask, gettext("Violations each day")),
    is_chart_daily=True,
)
