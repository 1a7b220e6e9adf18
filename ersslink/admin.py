from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from ersslink.models import Message


class RecordOnly:
    """For tables that say what happened: an admin may read them and change nothing."""

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


@admin.register(Message)
class MessageAdmin(RecordOnly, admin.ModelAdmin[Message]):
    list_display = ["created_at", "purpose", "recipient", "state", "attempts", "last_error"]
    list_filter = ["link", "state"]
    search_fields = ["=recipient", "=subject"]
    show_full_result_count = False
