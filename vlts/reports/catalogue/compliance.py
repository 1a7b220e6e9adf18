"""Coverage, papers that run out, and complaints."""

from collections import defaultdict
from datetime import date, datetime, timedelta
from typing import Any

from django.db.models import Case, Count, Exists, F, OuterRef, Q, QuerySet, Value, When
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from registry.models import Office, Permit, Vehicle
from registry.models.helpdesk import Complaint, ComplaintEntry
from vlts.reports.asking import Ask
from vlts.reports.catalogue.devices import DEALER, IMEI
from vlts.reports.charts import Chart
from vlts.reports.columns import (
    EVERYONE,
    OFFICIALS,
    TRACKERS,
    Column,
    Kind,
    Row,
    owner_columns,
    share,
    vehicle_columns,
)
from vlts.reports.definition import Choice, Report
from vlts.reports.measures import coverage
from vlts.reports.rows import Listing, Table

CATEGORIES = dict(Vehicle.Category.choices)


def _coverage(ask: Ask) -> Table:
    offices = Office.objects.all()
    names = {office.code: str(office) for office in offices}
    own = None if ask.user.statewide else [o.code for o in offices if ask.user.covers(o.pk)]
    totals: dict[str, list[int]] = defaultdict(lambda: [0, 0])
    for code, category, registered, fitted in coverage(own):
        if ask.filters["office"] in ("", code) and ask.filters["category"] in ("", category):
            office = names.get(code, code or gettext("Office not stated"))
            kind = str(CATEGORIES[category])
            group = {"office": office, "category": kind, "both": f"{office}, {kind}"}
            total = totals[group[ask.filters["by"]]]
            total[:] = total[0] + registered, total[1] + fitted
    return Table([coverage_row(group, *total) for group, total in sorted(totals.items())])


def coverage_row(group: str, registered: int, fitted: int) -> Row:
    counts = {"registered": registered, "fitted": fitted, "not_fitted": registered - fitted}
    return {"group": group, **counts, "percent": share(fitted, registered)}


def coverage_chart(rows: list[Row]) -> Chart:
    bars = [(row["group"], [row["fitted"], row["not_fitted"]]) for row in rows]
    return Chart(gettext("Coverage"), [gettext("Fitted"), gettext("Not fitted")], bars)


COVERAGE = Report(
    name="coverage",
    title=_("Coverage"),
    method=_(
        "Vehicles with a device fitted now, against all those registered here and the active "
        "buses, taxis, goods carriers and permit holders in the VAHAN extracts loaded so far."
    ),
    roles=OFFICIALS,
    span=None,
    filters=("office", "category"),
    choices={
        "by": Choice(
            _("Group by"),
            {"office": _("Office"), "category": _("Category"), "both": _("Office and category")},
        )
    },
    columns=[
        Column("group", ""),
        Column("registered", _("Registered"), Kind.COUNT),
        Column("fitted", _("Fitted"), Kind.COUNT),
        Column("not_fitted", _("Not fitted"), Kind.COUNT),
        Column("percent", _("Coverage (%)"), Kind.NUMBER),
    ],
    rows=_coverage,
    chart=lambda ask: coverage_chart(_coverage(ask).rows),
)

WITHIN = {
    "within": Choice(
        _("Expired, or expiring"),
        {
            "90": _("Within 90 days"),
            "30": _("Within 30 days"),
            "7": _("Within 7 days"),
            "-1": _("Already expired"),
        },
    )
}


def _horizon(ask: Ask) -> date:
    return ask.today + timedelta(days=int(ask.filters["within"]))


def _days_left(valid_until: date) -> int:
    return (valid_until - timezone.localdate()).days


def _validity(source: str) -> list[Column]:
    return [
        Column("valid_until", _("Valid until"), Kind.DAY, source),
        Column("days_left", _("Days left"), Kind.COUNT, source, _days_left),
    ]


def _expiring_sims(ask: Ask) -> Listing:
    expiring = ask.fitments().current().filter(device__esim__valid_until__lte=_horizon(ask))
    return Listing(expiring, ["device__esim__valid_until", "id"])


SIM_EXPIRY = Report(
    name="sim-expiry",
    title=_("SIM expiry"),
    method=_("The SIMs of fitted devices by their last valid day, earliest first."),
    roles=EVERYONE,
    span=None,
    choices=WITHIN,
    columns=[
        *vehicle_columns(),
        *owner_columns(),
        IMEI,
        Column("iccid", _("ICCID"), source="device__esim__iccid"),
        Column("sim", _("SIM number"), source="device__esim__sim1"),
        DEALER,
        *_validity("device__esim__valid_until"),
    ],
    rows=_expiring_sims,
)


def _expiring_permits(ask: Ask) -> Listing:
    later = Permit.objects.filter(
        vehicle=OuterRef("vehicle"), valid_until__gt=OuterRef("valid_until")
    )
    permits = Permit.objects.filter(
        ~Exists(later), vehicle__in=ask.vehicles(), valid_until__lte=_horizon(ask)
    )
    if not ask.user.is_official:
        permits = permits.filter(
            Q(vehicle__owned_since=None) | Q(valid_until__gte=F("vehicle__owned_since__date"))
        )
    return Listing(permits, ["valid_until", "id"])


PERMIT_EXPIRY = Report(
    name="permit-expiry",
    title=_("Permit expiry"),
    method=_("Each vehicle's longest-running permit by its last valid day, earliest first."),
    roles=TRACKERS,
    span=None,
    choices=WITHIN,
    columns=[
        *vehicle_columns(),
        *owner_columns(),
        Column("permit", _("Permit"), source="number"),
        Column("kind", _("Type")),
        *_validity("valid_until"),
    ],
    rows=_expiring_permits,
)

OUTCOMES = {
    "in_time": _("Resolved in time"),
    "late": _("Resolved late"),
    "open": _("Open"),
    "overdue": _("Open and overdue"),
}


def with_outcome(complaints: QuerySet[Complaint], now: datetime) -> QuerySet[Any]:
    is_open = Q(state=Complaint.State.OPEN)
    # Reopening sets a new deadline, and must not wipe out one that was missed.
    missed = ComplaintEntry.objects.filter(
        complaint=OuterRef("pk"), kind=ComplaintEntry.Kind.ESCALATED
    )
    return complaints.annotate(
        outcome=Case(
            When(is_open & Q(due_at__lte=now), then=Value("overdue")),
            When(is_open, then=Value("open")),
            When(~Exists(missed), resolved_at__lte=F("due_at"), then=Value("in_time")),
            default=Value("late"),
        ),
        took=Coalesce("resolved_at", Value(now)) - F("opened_at"),
    )


def outcomes_chart(counts: dict[str, int]) -> Chart:
    bars = [(str(label), counts.get(outcome, 0)) for outcome, label in OUTCOMES.items()]
    return Chart.of(gettext("Complaints against the 48 hours"), gettext("Complaints"), bars)


def _complaints(ask: Ask) -> QuerySet[Any]:
    visible = Complaint.objects.visible_to(ask.user)
    return with_outcome(visible.filter(ask.within("opened_at"), ask.of_chosen_vehicles()), ask.now)


def _of_chosen_outcome(ask: Ask) -> Listing:
    chosen = Q(outcome=ask.filters["outcome"]) if ask.filters["outcome"] else Q()
    return Listing(_complaints(ask).filter(chosen), ["-id"])


COMPLAINTS = Report(
    name="complaints",
    title=_("Complaints"),
    method=_(
        "Complaints opened in the period, each against its 48-hour deadline, with the hours from "
        "opening to resolution, or to now if it is still open."
    ),
    roles=EVERYONE,
    choices={"outcome": Choice(_("Outcome"), {"": _("All"), **OUTCOMES})},
    columns=[
        Column("id", _("Number"), Kind.COUNT),
        Column("title", _("Complaint")),
        vehicle_columns()[0],
        DEALER,
        Column("manufacturer", _("Manufacturer"), source="manufacturer__name"),
        Column("opened_at", _("Opened"), Kind.TIME),
        Column("due_at", _("Due"), Kind.TIME),
        Column("resolved_at", _("Resolved"), Kind.TIME),
        Column("hours", _("Hours"), Kind.NUMBER, "took", lambda took: took / timedelta(hours=1)),
        Column("outcome", _("Outcome"), wording=OUTCOMES),
    ],
    rows=_of_chosen_outcome,
    chart=lambda ask: outcomes_chart(
        dict(_complaints(ask).values_list("outcome").annotate(Count("pk")))
    ),
)
