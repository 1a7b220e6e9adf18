from django.contrib import admin

from ersslink.admin import RecordOnly
from registry.admin.searching import FindsPlates
from registry.models.helpdesk import Complaint


@admin.register(Complaint)
class ComplaintAdmin(FindsPlates, RecordOnly, admin.ModelAdmin[Complaint]):
    """For judging a firm's record. "View on site" leads to where a complaint is worked."""

    list_display = ["id", "title", "vehicle", "dealer", "manufacturer", "state", "escalated_at"]
    list_select_related = ["vehicle", "dealer", "manufacturer"]
    list_filter = [
        "state",
        "channel",
        ("escalated_at", admin.EmptyFieldListFilter),
        "manufacturer",
        "dealer",
    ]
    search_fields = ["title", "=vehicle__number"]

    def view_on_site(self, complaint: Complaint) -> str:
        return complaint.get_absolute_url()
