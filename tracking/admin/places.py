from django.contrib import admin
from django.urls import reverse

from ersslink.admin import RecordOnly
from tracking.models import District, Town
from tracking.models.points_of_interest import PointOfInterest


@admin.register(District)
class DistrictAdmin(RecordOnly, admin.ModelAdmin[District]):
    """Boundaries are replaced as a set, by `vlts load_map`."""

    list_display = ["name", "credit"]
    exclude = ["boundary"]


@admin.register(Town)
class TownAdmin(admin.ModelAdmin[Town]):
    list_display = ["name", "lat", "lon", "population"]
    search_fields = ["name"]


@admin.register(PointOfInterest)
class PointOfInterestAdmin(RecordOnly, admin.ModelAdmin[PointOfInterest]):
    """They are placed and changed on the map, which "View on site" leads to."""

    list_display = ["name", "kind", "phone", "mobile", "email"]
    list_filter = ["kind"]
    search_fields = ["name"]

    def view_on_site(self, place: PointOfInterest) -> str:
        return reverse("edit-place", args=[place.pk])
