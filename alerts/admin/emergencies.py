from django.contrib import admin

from alerts.admin.alerts import OneRowAdmin
from alerts.models import CaseFrame, Emergency, Policy, Step, StrayPanic
from ersslink.admin import RecordOnly
from registry.admin.searching import FindsPlates
from tracking.ingest.arrivals import printable_frame


@admin.register(Policy)
class PolicyAdmin(OneRowAdmin):
    pass


class TimelineInline(RecordOnly, admin.TabularInline[Step, Emergency]):
    model = Step
    verbose_name_plural = "timeline"
    fields = ["at", "text", "actor_name"]


@admin.register(Emergency)
class EmergencyAdmin(FindsPlates, RecordOnly, admin.ModelAdmin[Emergency]):
    list_display = ["id", "vehicle", "opened_at", "state", "stop_reason", "claimed_by", "place"]
    list_filter = ["state", "stop_reason", "delayed", "vehicle__office"]
    list_select_related = ["vehicle", "claimed_by"]
    search_fields = ["vehicle__number"]
    fields = [
        ("vehicle", "device"),
        ("state", "stop_reason", "claimed_by"),
        ("opened_at", "forwarded_at", "closed_at"),
        ("place", "delayed"),
        "reference",
    ]
    inlines = [TimelineInline]


@admin.register(CaseFrame)
class CaseFrameAdmin(FindsPlates, RecordOnly, admin.ModelAdmin[CaseFrame]):
    list_display = ["emergency", "time", "is_signal", "lat", "lon"]
    readonly_fields = ["frame"]
    list_select_related = ["emergency__vehicle"]
    search_fields = ["=emergency__vehicle__number"]
    plate_field = "emergency__vehicle__number"

    def frame(self, copy: CaseFrame) -> str:
        return printable_frame(copy.raw or b"")


@admin.register(StrayPanic)
class StrayPanicAdmin(RecordOnly, admin.ModelAdmin[StrayPanic]):
    list_display = ["first_at", "imei", "claimed_plate", "count", "acknowledged_by"]
    list_select_related = ["acknowledged_by"]
    search_fields = ["imei"]
    readonly_fields = ["frame"]

    def frame(self, stray: StrayPanic) -> str:
        return printable_frame(stray.raw)
