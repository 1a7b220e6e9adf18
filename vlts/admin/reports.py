from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from ersslink.admin import RecordOnly
from vlts.models.reports import ReportRun, ReportSchedule


@admin.register(ReportRun)
class ReportRunAdmin(RecordOnly, admin.ModelAdmin[ReportRun]):
    list_display = ["created_at", "report", "user", "state", "row_count", "attempts", "problem"]
    list_filter = ["state", "is_scheduled"]
    exclude = ["file", "rights"]


@admin.register(ReportSchedule)
class ReportScheduleAdmin(RecordOnly, admin.ModelAdmin[ReportSchedule]):
    list_display = ["report", "user", "every", "file_format", "due_at"]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return True
