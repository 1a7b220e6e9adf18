from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from ersslink.admin import RecordOnly
from tracking.models.health import HealthCheck, Outage


@admin.register(HealthCheck)
class HealthCheckAdmin(RecordOnly, admin.ModelAdmin[HealthCheck]):
    list_display = ["sent_at", "device", "kind", "sms", "answered_at"]
    list_filter = ["kind", ("answered_at", admin.EmptyFieldListFilter)]
    list_select_related = ["device", "message"]
    search_fields = ["device__imei__exact"]
    search_help_text = _("A whole IMEI.")
    show_full_result_count = False

    @admin.display(description="SMS")
    def sms(self, check: HealthCheck) -> str | None:
        return check.message.outcome if check.message else None


@admin.register(Outage)
class OutageAdmin(RecordOnly, admin.ModelAdmin[Outage]):
    list_display = ["started_at", "ended_at", "cause"]
    ordering = ["-ended_at"]
