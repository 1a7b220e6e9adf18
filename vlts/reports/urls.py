from django.urls import include, path
from rest_framework.routers import SimpleRouter

from vlts.reports.api.orders import ReportRunViewSet, ReportScheduleViewSet
from vlts.reports.api.reports import CatalogueView, DashboardView, view_of
from vlts.reports.catalogue import REPORTS
from vlts.reports.views import own
from vlts.reports.views.dashboard import dashboard_page
from vlts.reports.views.report import report_chart, report_page

api = SimpleRouter()
api.register("report-runs", ReportRunViewSet, basename="api-report-run")
api.register("report-schedules", ReportScheduleViewSet, basename="api-report-schedule")

urlpatterns = [
    path("dashboard/", dashboard_page, name="dashboard"),
    path("reports/", own.index, name="reports"),
    path("reports/files/<int:pk>/", own.run_page, name="report-run"),
    path("reports/files/<int:pk>/download/", own.run_file, name="report-run-file"),
    path("reports/files/<int:pk>/delete/", own.delete_run, name="report-run-delete"),
    path("reports/schedules/<int:pk>/stop/", own.stop_schedule, name="report-schedule-stop"),
    path("api/v1/dashboard/", DashboardView.as_view()),
    path("api/v1/reports/", CatalogueView.as_view()),
    path("api/v1/", include(api.urls)),
]
for name, report in REPORTS.items():
    urlpatterns += [
        path(f"reports/{name}/", report_page, {"name": name}, f"report-{name}"),
        path(f"reports/{name}/chart/", report_chart, {"name": name}),
        path(f"api/v1/reports/{name}/", view_of(report)),
    ]
