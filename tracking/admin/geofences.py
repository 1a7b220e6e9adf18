from django.contrib import admin

from ersslink.admin import RecordOnly
from tracking.models import Geofence


@admin.register(Geofence)
class GeofenceAdmin(RecordOnly, admin.ModelAdmin[Geofence]):
    """They are drawn and changed on the map, which "View on site" leads to."""

    list_display = ["name", "shape", "purpose", "is_active", "made_by", "updated_at"]
    list_filter = ["purpose", "shape", "is_active"]
    list_select_related = ["made_by"]
    search_fields = ["name"]
    exclude = ["geometry"]
