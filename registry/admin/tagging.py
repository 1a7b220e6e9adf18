from django.contrib import admin
from django.urls import reverse

from ersslink.admin import RecordOnly
from registry.admin.searching import FindsPlates
from registry.models.tagging import Tagging


@admin.register(Tagging)
class TaggingAdmin(FindsPlates, RecordOnly, admin.ModelAdmin[Tagging]):
    list_display = ["started_at", "number", "device", "dealer", "office", "state", "source"]
    list_filter = ["state", "source", "office"]
    list_select_related = ["device", "dealer", "office"]
    search_fields = ["number", "chassis_number", "device__imei"]
    plate_field = "number"
    exclude = ["given", "masked", "writes_vehicle", "details_confirmed", "certificate_code"]

    def view_on_site(self, tagging: Tagging) -> str:
        return reverse("tagging", args=[tagging.pk])
