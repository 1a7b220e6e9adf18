from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from alerts.models import Alert, CaseFrame, Emergency, Policy, Step, StrayPanic
from ersslink.admin import RecordOnly
from registry.admin.searching import FindsPlates
from tracking.ingest.arrivals import printable_frame


@admin.register(Policy)
class PolicyAdmin(admin.ModelAdmin[Policy]):
    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        """There is one policy, so its list is its form."""
        policy, _ = Policy.objects.get_or_create(pk=1)
        return redirect("admin:alerts_policy_change", policy.pk)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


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

    def frame(self, copy: CaseFrame) -> str:
        return printable_frame(copy.raw or b"")


@admin.register(Alert)
class AlertAdmin(FindsPlates, RecordOnly, admin.ModelAdmin[Alert]):
    list_display = ["first_at", "vehicle", "kind", "count", "late", "acknowledged_by"]
    list_filter = ["kind", "late"]
    list_select_related = ["vehicle", "acknowledged_by"]
    search_fields = ["vehicle__number"]


@admin.register(StrayPanic)
class StrayPanicAdmin(RecordOnly, admin.ModelAdmin[StrayPanic]):
    list_display = ["first_at", "imei", "claimed_plate", "count", "acknowledged_by"]
    list_select_related = ["acknowledged_by"]
    search_fields = ["imei"]
    readonly_fields = ["frame"]

    def frame(self, stray: StrayPanic) -> str:
        return printable_frame(stray.raw)
