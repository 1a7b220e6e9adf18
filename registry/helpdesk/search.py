"""The lists of complaints that the page and the API offer."""

from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from ersslink.transport import printable
from registry.models import User, Vehicle
from registry.models.helpdesk import Complaint, ComplaintQuerySet

SHOWN = {
    "open": pgettext_lazy("complaint", "Open"),
    "overdue": _("Overdue"),
    "unrouted": _("With the department's desk"),
    "resolved": _("Resolved"),
    "all": _("All"),
}


def find(user: User, show: str, typed: str = "") -> ComplaintQuerySet:
    """`typed` is a complaint's number, a registration number or words of the summary."""
    complaints = Complaint.objects.visible_to(user)
    if typed := printable(typed, 60):
        wanted = Q(vehicle__in=Vehicle.objects.all().numbered(typed)) | Q(title__icontains=typed)
        if typed.isdecimal() and len(typed) <= 18:
            wanted |= Q(pk=int(typed))
        complaints = complaints.filter(wanted)
    narrowed = {
        "open": complaints.open(),
        "overdue": complaints.overdue(),
        "unrouted": complaints.open().filter(Q(vehicle=None) | Q(manufacturer=None)),
        "resolved": complaints.filter(state=Complaint.State.RESOLVED),
    }
    return narrowed.get(show, complaints).select_related("vehicle", "dealer", "manufacturer")
