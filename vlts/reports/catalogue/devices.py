"""What is fitted, and whether it is heard."""

from datetime import date, datetime, timedelta
from typing import Any

from django.db.models import Count, DateField, F, OuterRef, Q, QuerySet, Subquery, Sum, Value
from django.db.models.functions import Cast, Coalesce, Greatest, TruncDate, TruncMonth
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from registry.days import IST, start_of
from registry.models import Role
from registry.models.fitments import FitmentQuerySet
from tracking.models.summaries import DaySummary
from vlts.reports.asking import Ask, days_from
from vlts.reports.charts import Chart
from vlts.reports.columns import EVERYONE, Column, Kind, owner_columns, per, share, vehicle_columns
from vlts.reports.definition import Choice, Report, Span
from vlts.reports.measures import SILENCES_DAYS, silent_for
from vlts.reports.rows import Listing

IMEI = Column("imei", _("IMEI"), source="device__imei")
MODEL = Column("model", _("Model"), source="device__model__name")
DEALER = Column("dealer", _("Dealer"), source="dealer__name")


def _installed(ask: Ask) -> FitmentQuerySet:
    fitments = ask.fitments().filter(ask.within("fitted_at"))
    if ask.user.role == Role.OWNER:
        return fitments.filter(fitted_at__gte=Coalesce("vehicle__owned_since", "fitted_at"))
    return fitments


def _installed_by_month(ask: Ask) -> Chart:
    months = _installed(ask).values_list(TruncMonth("fitted_at", tzinfo=IST)).annotate(Count("pk"))
    counts = [(date_format(month, "F Y"), count) for month, count in sorted(months, reverse=True)]
    return Chart.of(gettext("Devices fitted, by month"), gettext("Devices"), counts)


INSTALLATIONS = Report(
    name="installations",
    title=_("Device installation"),
    method=_("Every device fitted in the period, newest entry first, with those removed since."),
    roles=EVERYONE,
    span=Span(usual_days=365, most_days=3660),
    columns=[
        *vehicle_columns(),
        owner_columns()[0],
        IMEI,
        Column("manufacturer", _("Manufacturer"), source="device__model__manufacturer__name"),
        MODEL,
        DEALER,
        Column("fitted_at", _("Fitted"), Kind.TIME),
        Column("activated_at", _("Activated"), Kind.TIME),
        Column("approved_at", _("Approved"), Kind.TIME),
        Column("removed_at", _("Removed"), Kind.TIME),
    ],
    rows=lambda ask: Listing(_installed(ask), ["-id"]),
    chart=_installed_by_month,
)


def _since(ask: Ask, *times: str) -> Greatest | F:
    """The latest of the times, and of the transfer for an owner."""
    times += ("vehicle__owned_since",) if ask.user.role == Role.OWNER else ()
    return Greatest(*times) if len(times) > 1 else F(times[0])


def _with_first_day(ask: Ask) -> QuerySet[Any]:
    # The day of a fitment or transfer is partly another device's or another owner's.
    next_day = TruncDate(_since(ask, "fitted_at"), tzinfo=IST) + timedelta(days=1)
    first_day = Greatest(Cast(next_day, DateField()), Value(ask.span[0]))
    return ask.fitments().current().annotate(first_day=first_day)


def _uptime(ask: Ask) -> Listing:
    first, last = ask.span[0], min(ask.span[1], ask.today)
    days = DaySummary.objects.filter(
        vehicle=OuterRef("vehicle"), day__range=(first, last), day__gte=OuterRef("first_day")
    ).values("vehicle")
    fitments = _with_first_day(ask).filter(first_day__lte=last)
    return Listing(
        fitments.annotate(
            days_heard=Coalesce(Subquery(days.annotate(n=Count("day")).values("n")), 0),
            reporting_s=Subquery(days.annotate(n=Sum("reporting_s")).values("n")),
            until=Value(min(ask.end, ask.now)),
        ),
        ["vehicle__number"],
    )


def _uptime_percent(reporting_s: int | None, first_day: date, until: datetime) -> float | None:
    due_s = (until - start_of(first_day)).total_seconds()
    return share(min(reporting_s or 0, due_s), due_s)


def _heard_by_day(ask: Ask) -> Chart:
    counted = Q(vehicle__days__day__range=ask.span, vehicle__days__day__gte=F("first_day"))
    heard = _with_first_day(ask).filter(counted).values_list("vehicle__days__day")
    series = {gettext("Vehicles"): dict(heard.annotate(Count("pk")))}
    return Chart.daily(gettext("Vehicles heard each day"), days_from(*ask.span), series)


UPTIME = Report(
    name="uptime",
    title=_("Uptime"),
    method=_(
        "Uptime is the time between reports that have no gap between them, as a share of the "
        "period up to now, counted from the day after the present device was fitted."
    ),
    roles=EVERYONE,
    columns=[
        *vehicle_columns(),
        IMEI,
        MODEL,
        Column("first_day", _("Counted from"), Kind.DAY),
        Column("days_heard", _("Days heard"), Kind.COUNT),
        Column("reporting_h", _("Hours reporting"), Kind.NUMBER, "reporting_s", per(3600)),
        Column(
            "uptime_percent",
            _("Uptime (%)"),
            Kind.NUMBER,
            ("reporting_s", "first_day", "until"),
            _uptime_percent,
        ),
    ],
    rows=_uptime,
    chart=_heard_by_day,
    is_chart_daily=True,
)


def _silent(ask: Ask) -> Listing:
    silent = ask.fitments().current().filter(silent_for(int(ask.filters["days"]), ask.now))
    since = _since(ask, "device__status__last_contact_at", "fitted_at")
    return Listing(silent.annotate(since=since), ["vehicle__number"])


def _silences(ask: Ask) -> Chart:
    tallies = {f"d{days}": Count("pk", filter=silent_for(days, ask.now)) for days in SILENCES_DAYS}
    counts = ask.fitments().current().aggregate(**tallies)
    bars = [
        (
            ngettext("%(days)d day or more", "%(days)d days or more", days) % {"days": days},
            counts[f"d{days}"],
        )
        for days in SILENCES_DAYS
    ]
    return Chart.of(gettext("Silent vehicles"), gettext("Vehicles"), bars)


SILENT = Report(
    name="silent",
    title=_("Silent vehicles"),
    method=_(
        "Fitted devices that have not been heard for that long, not counting time in which the "
        "centre or the network was down; one that was never heard counts from its fitment."
    ),
    roles=EVERYONE,
    span=None,
    choices={
        "days": Choice(
            _("Silent for at least"),
            {"1": _("1 day"), "3": _("3 days"), "7": _("7 days"), "30": _("30 days")},
        )
    },
    columns=[
        *vehicle_columns(),
        *owner_columns(),
        IMEI,
        MODEL,
        DEALER,
        Column("since", _("Silent since"), Kind.TIME),
        Column("days", _("Days"), Kind.COUNT, "since", lambda at: (timezone.now() - at).days),
    ],
    rows=_silent,
    chart=_silences,
)
