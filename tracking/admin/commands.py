from django.contrib import admin

from ersslink.admin import RecordOnly
from tracking.models import Command


@admin.register(Command)
class CommandAdmin(RecordOnly, admin.ModelAdmin[Command]):
    list_display = ["created_at", "device", "kind", "state", "sent_by", "created_by"]
    list_filter = ["kind", "state"]
    list_select_related = ["device", "created_by"]
    search_fields = ["=device__imei"]
