from registry.models import Role
from vlts.reports.catalogue import REPORTS
from vlts.reports.filters import FilterForm
from vlts.reports.making import make_file, make_unfinished
from vlts.reports.runs import order_run
from vlts.reports.schedules import add_schedule


def routes_for(bus, users):
    owner = users[Role.OWNER]
    owner.email = "owner@example.org"
    form = FilterForm(REPORTS["installations"], owner, {})
    run, schedule = order_run(form, "csv"), add_schedule(form, "csv", "day")
    make_unfinished(make_file)
    return [
        *(f"/reports/files/{run.pk}/{action}" for action in ("", "download/", "delete/")),
        *(f"/api/v1/report-runs/{run.pk}/{action}" for action in ("", "file/")),
        f"/reports/schedules/{schedule.pk}/stop/",
        f"/api/v1/report-schedules/{schedule.pk}/",
    ]
