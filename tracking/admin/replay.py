from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from ersslink.admin import RecordOnly
from ersslink.transport import printable
from registry.models import Vehicle
from tracking.models.replay import HistoryLook


@admin.register(HistoryLook)
class HistoryLookAdmin(RecordOnly, admin.ModelAdmin[HistoryLook]):
    list_display = ["at", "username", "role", "vehicle", "imei", "start", "end", "how"]
    list_filter = ["at"]
    list_select_related = ["vehicle"]
    search_fields = ["username"]
    search_help_text = _("A whole username, registration number or IMEI.")
    show_full_result_count = False

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[HistoryLook], search_term: str
    ) -> tuple[QuerySet[HistoryLook], bool]:
        """Each of the three has an index, which a search for parts could not use."""
        typed = printable(search_term, 150).strip()
        if not typed:
            return queryset, False
        vehicles = list(Vehicle.objects.numbered(typed))
        return queryset.filter(Q(username=typed) | Q(imei=typed) | Q(vehicle__in=vehicles)), False
