from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from ersslink.admin import RecordOnly
from registry.models.stock import StockUpload


@admin.register(StockUpload)
class StockUploadAdmin(RecordOnly, admin.ModelAdmin[StockUpload]):
    list_display = ["__str__", "kind", "state", "row_count", "created_by", "created_at"]
    list_filter = ["kind", "state", "manufacturer"]
    list_select_related = ["created_by"]
    search_fields = ["file_name"]
    exclude = ["preview", "due_at", "attempts"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[StockUpload]:
        return super().get_queryset(request).defer("content")
