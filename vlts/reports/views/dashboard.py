from dataclasses import replace
from datetime import date, datetime
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from registry.access import only_for, user_of
from vlts.reports.catalogue.alerts import kinds_chart
from vlts.reports.catalogue.compliance import (
    CATEGORIES,
    coverage_chart,
    coverage_row,
    outcomes_chart,
)
from vlts.reports.catalogue.sop import panics_chart
from vlts.reports.charts import Chart
from vlts.reports.dashboard import jurisdiction_of, state_figures
from vlts.reports.figures import Figures


@only_for(lambda user: user.is_official)
def dashboard_page(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    parts = state_figures(jurisdiction_of(user))
    context: dict[str, Any] = {**parts, "offices": [] if user.statewide else user.offices.all()}
    for name, draw in (("now", _charts_of_now), ("recent", _recent_charts)):
        if figures := parts[name]:
            context[f"{name}_as_of"] = datetime.fromisoformat(figures["as_of"])
            context[f"{name}_charts"] = draw(figures)
    if recent := parts["recent"]:
        context["alert_count"] = sum(recent["alerts"].values())
    return render(request, "reports/dashboard.html", context)


def _charts_of_now(now: Figures) -> list[Chart]:
    rows = [
        coverage_row(str(CATEGORIES[each["category"]]), each["registered"], each["fitted"])
        for each in now["categories"]
    ]
    return [coverage_chart(rows)]


def _recent_charts(recent: Figures) -> list[Chart]:
    days = {date.fromisoformat(day["date"]): day for day in recent["days"]}

    def series(name: str) -> dict[date, int]:
        return {day: figures[name] for day, figures in days.items()}

    panics = [series(f"{verdict}_panics") for verdict in ("genuine", "false", "undecided")]
    heard = {_("Vehicles"): series("vehicles_heard")}
    return [
        panics_chart(list(days), panics),
        Chart.daily(_("Vehicles heard each day"), list(days), heard),
        Chart.daily(_("Alerts each day"), list(days), {_("Alerts"): series("alerts")}),
        outcomes_chart(recent["complaints"]),
        replace(kinds_chart(recent["alerts"]), most_bars=5),
    ]
