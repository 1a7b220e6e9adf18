from django.contrib import admin

from ersslink.admin import RecordOnly
from tracking.models import Command
from tracking.models.commands import Dispatch
from tracking.models.firmware import FirmwareRelease


@admin.register(Command)
class CommandAdmin(RecordOnly, admin.ModelAdmin[Command]):
    list_display = ["created_at", "device", "kind", "state", "sent_by", "created_by", "outcome"]
    list_filter = ["kind", "state"]
    list_select_related = ["device", "created_by"]
    search_fields = ["=device__imei"]
    show_full_result_count = False


@admin.register(Dispatch)
class DispatchAdmin(RecordOnly, admin.ModelAdmin[Dispatch]):
    list_display = ["created_at", "summary", "device_count", "created_by", "withdrawn_at"]
    list_filter = ["kind"]
    list_select_related = ["created_by"]


@admin.register(FirmwareRelease)
class FirmwareReleaseAdmin(RecordOnly, admin.ModelAdmin[FirmwareRelease]):
    list_display = ["uploaded_at", "model", "version", "size", "sha256", "uploaded_by"]
    list_select_related = ["model", "uploaded_by"]
    exclude = ["file"]
