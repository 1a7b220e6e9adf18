from django.contrib import admin
from django.utils.html import format_html
from django.utils.text import Truncator

from ersslink.admin import RecordOnly
from tracking.ingest.arrivals import printable_frame
from tracking.models import RejectedFrame


@admin.register(RejectedFrame)
class RejectedFrameAdmin(RecordOnly, admin.ModelAdmin[RejectedFrame]):
    list_display = ["received_at", "reason", "imei", "peer", "beginning"]
    list_filter = ["transport"]
    search_fields = ["imei", "peer", "reason"]
    fields = ["received_at", "reason", "imei", "transport", "peer", "frame"]

    def beginning(self, rejected: RejectedFrame) -> str:
        return format_html("<code>{}</code>", Truncator(printable_frame(rejected.raw)).chars(60))

    def frame(self, rejected: RejectedFrame) -> str:
        return format_html("<code>{}</code>", printable_frame(rejected.raw))
