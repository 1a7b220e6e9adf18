"""Every report. A new one is a `Report` in one of these modules, and its name here."""

from django.http import Http404
from django.utils.translation import gettext_lazy as _

from registry.models import User
from vlts.reports.catalogue import alerts, compliance, devices, scorecard, sop, travel
from vlts.reports.definition import Report

SECTIONS = [
    (_("Safety"), [sop.SOP, alerts.ALERT_COUNTS, alerts.ALERTS, alerts.SPEED_VIOLATIONS]),
    (_("Travel"), [travel.FLEET, travel.DISTANCE, travel.ROUTE]),
    (_("Devices"), [devices.INSTALLATIONS, devices.UPTIME, devices.SILENT, scorecard.SCORECARD]),
    (
        _("Compliance"),
        [
            compliance.COVERAGE,
            compliance.SIM_EXPIRY,
            compliance.PERMIT_EXPIRY,
            compliance.COMPLAINTS,
        ],
    ),
]
REPORTS = {report.name: report for section in SECTIONS for report in section[1]}


def report_for(user: User, name: str) -> Report:
    if name in REPORTS and REPORTS[name].is_for(user):
        return REPORTS[name]
    raise Http404


def title_of(name: str) -> str:
    return str(REPORTS[name].title) if name in REPORTS else name
