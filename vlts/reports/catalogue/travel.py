"""How far vehicles went, and where."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from django.db.models import (
    Aggregate,
    Case,
    Count,
    F,
    Max,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
    Sum,
    Value,
    When,
)
from django.db.models.functions import Coalesce
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from registry.days import end_of
from registry.models import Vehicle
from tracking.models.summaries import DaySummary
from tracking.templatetags.tracking import place_for_reader
from tracking.trips.journey import Journey, journey_of
from tracking.trips.looks import record_look
from vlts.reports.asking import Ask, days_from
from vlts.reports.charts import Chart
from vlts.reports.columns import TRACKERS, Column, Kind, owner_columns, per, vehicle_columns
from vlts.reports.definition import Report, Span
from vlts.reports.rows import Listing, Table

# Each figure of a summary, as a journey gives it.
FIGURES: dict[str, Callable[[Journey], float]] = {
    "distance_m": lambda journey: float(journey.distance_m),
    "moving_s": lambda journey: journey.moving_s,
    "trips": lambda journey: len(journey.trips),
    "top_speed_kmh": lambda journey: float(journey.top_speed_kmh),
}


def _days(ask: Ask) -> QuerySet[Any]:
    """Summaries, with `own_` figures. On the day of a transfer, an owner's start from then."""
    days = DaySummary.objects.filter(vehicle__in=ask.vehicles(), day__range=ask.span)
    own: dict[str, list[When]] = {figure: [] for figure in FIGURES}
    if not ask.user.is_official:
        is_theirs = Q(vehicle__owned_since=None) | Q(first_at__gte=F("vehicle__owned_since"))
        split = days.exclude(is_theirs).filter(last_at__gte=F("vehicle__owned_since"))
        for day in split.select_related("vehicle"):
            assert day.vehicle.owned_since
            journey = journey_of(day.vehicle, day.vehicle.owned_since, end_of(day.day))
            this_day = Q(vehicle=day.vehicle_id, day=day.day)
            is_theirs |= this_day
            for figure, read in FIGURES.items():
                own[figure].append(When(this_day, then=Value(read(journey))))
        days = days.filter(is_theirs)
    return days.annotate(
        **{
            f"own_{figure}": Case(*cases, default=F(figure), output_field=_field(figure))
            for figure, cases in own.items()
        }
    )


def _field(figure: str) -> Any:
    return DaySummary._meta.get_field(figure)


def _by_day(ask: Ask, title: str, unit: str, total: Any) -> Chart:
    totals = dict(_days(ask).values_list("day").annotate(total=total))
    return Chart.daily(title, days_from(*ask.span), {unit: totals})


TRAVEL = [
    Column("distance_km", _("Distance (km)"), Kind.NUMBER, "own_distance_m", per(1000), places=2),
    Column("moving_h", _("Hours moving"), Kind.NUMBER, "own_moving_s", per(3600)),
    Column("trips", _("Trips"), Kind.COUNT, "own_trips"),
    Column("top_speed_kmh", _("Top speed (km/h)"), Kind.NUMBER, "own_top_speed_kmh"),
]

DISTANCE = Report(
    name="distance",
    title=_("Distance"),
    method=_(
        "The length of each vehicle's track in each IST day, without a parked receiver's drift "
        "or impossible jumps; a day with no report has no row."
    ),
    roles=TRACKERS,
    columns=[*vehicle_columns(), Column("date", _("Date"), Kind.DAY, "day"), *TRAVEL],
    rows=lambda ask: Listing(_days(ask), ["vehicle__number", "day"]),
    chart=lambda ask: _by_day(
        ask, gettext("Kilometres each day"), gettext("km"), Sum("own_distance_m") / 1000
    ),
    is_chart_daily=True,
)


def _total(records: QuerySet[Any], total: Aggregate) -> Subquery:
    """Over the records of the row's vehicle."""
    of_vehicle = records.filter(vehicle=OuterRef("pk")).order_by().values("vehicle")
    return Subquery(of_vehicle.annotate(total=total).values("total"))


def _fleet(ask: Ask) -> Listing:
    days = _days(ask)
    fleet = ask.vehicles().annotate(
        days_run=Coalesce(_total(days.filter(own_trips__gt=0), Count("day")), 0),
        own_distance_m=_total(days, Sum("own_distance_m")),
        own_moving_s=_total(days, Sum("own_moving_s")),
        own_trips=Coalesce(_total(days, Sum("own_trips")), 0),
        own_top_speed_kmh=_total(days, Max("own_top_speed_kmh")),
        alert_count=Coalesce(_total(ask.alerts(), Count("pk")), 0),
    )
    return Listing(fleet, ["number"])


FLEET = Report(
    name="fleet",
    title=_("Fleet summary"),
    method=_(
        "Each vehicle's daily figures added up over the period, with the days on which it made a "
        "trip and the alerts that began."
    ),
    roles=TRACKERS,
    columns=[
        *vehicle_columns(""),
        owner_columns("")[0],
        Column("days_run", _("Days run"), Kind.COUNT),
        *TRAVEL,
        Column("alerts", _("Alerts"), Kind.COUNT, "alert_count"),
    ],
    rows=_fleet,
    chart=lambda ask: _by_day(
        ask,
        gettext("Vehicles that ran each day"),
        gettext("Vehicles"),
        Count("vehicle", filter=Q(own_trips__gt=0)),
    ),
    is_chart_daily=True,
)


def _start_for(ask: Ask, vehicle: Vehicle) -> datetime:
    if ask.user.is_official or vehicle.owned_since is None:
        return ask.start
    return max(ask.start, vehicle.owned_since)


def _trips(ask: Ask) -> Table:
    vehicle = ask.vehicles().get()
    start = _start_for(ask, vehicle)
    if start >= ask.end:
        return Table([])
    record_look(ask.user, vehicle, start, ask.end, "route report")
    return Table(
        [
            {
                "start": trip.start,
                "origin": place_for_reader(*trip.origin),
                "end": trip.end,
                "destination": place_for_reader(*trip.destination),
                "minutes": trip.duration_s / 60,
                "distance_km": trip.distance_m / 1000,
                "top_speed_kmh": trip.top_speed_kmh,
            }
            for trip in journey_of(vehicle, start, ask.end).trips
        ]
    )


ROUTE = Report(
    name="route",
    title=_("Route"),
    method=_(
        "One vehicle's trips from stop to stop, as the replay finds them in its positions; "
        "an official's look at them is logged. Days that have gone to the archive show once they "
        "are restored."
    ),
    roles=TRACKERS,
    span=Span(usual_days=7, most_days=31),
    filters=("vehicle",),
    needs_vehicle=True,
    columns=[
        Column("start", _("Set off"), Kind.TIME),
        Column("origin", _("From")),
        Column("end", _("Arrived"), Kind.TIME),
        Column("destination", _("To")),
        Column("minutes", _("Minutes"), Kind.NUMBER),
        Column("distance_km", _("Distance (km)"), Kind.NUMBER, places=2),
        Column("top_speed_kmh", _("Top speed (km/h)"), Kind.NUMBER),
    ],
    rows=_trips,
)
