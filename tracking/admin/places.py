from django.contrib import admin

from ersslink.admin import RecordOnly
from tracking.models import District, Town


@admin.register(District)
class DistrictAdmin(RecordOnly, admin.ModelAdmin[District]):
    """Boundaries are replaced as a set, by `vlts load_map`."""

    list_display = ["name", "credit"]
    exclude = ["boundary"]


@admin.register(Town)
class TownAdmin(admin.ModelAdmin[Town]):
    list_display = ["name", "lat", "lon", "population"]
    search_fields = ["name"]
