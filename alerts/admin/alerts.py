from typing import Any

from django.contrib import admin
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.functional import cached_property

from alerts.desk.search import count_up_to
from alerts.models.alerts import Alert, AlertNote
from alerts.models.limits import AlertSettings, CategoryLimit
from ersslink.admin import RecordOnly
from registry.admin.searching import FindsPlates

MOST_LISTED = 10_000


class OneRowAdmin(admin.ModelAdmin[Any]):
    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        """There is one row, so its list is its form."""
        row, _ = self.model.objects.get_or_create(pk=1)
        return redirect(f"admin:{self.opts.app_label}_{self.opts.model_name}_change", row.pk)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


admin.site.register(AlertSettings, OneRowAdmin)


@admin.register(CategoryLimit)
class CategoryLimitAdmin(admin.ModelAdmin[CategoryLimit]):
    list_display = ["category", "speed_limit_kmh", "hours_from", "hours_until"]


class NewestOnly(Paginator[Alert]):
    @cached_property
    def count(self) -> int:
        alerts: Any = self.object_list
        return count_up_to(alerts, MOST_LISTED)


class NotesInline(RecordOnly, admin.TabularInline[AlertNote, Alert]):
    model = AlertNote


@admin.register(Alert)
class AlertAdmin(FindsPlates, RecordOnly, admin.ModelAdmin[Alert]):
    list_display = ["first_at", "vehicle", "kind", "name", "count", "late", "ended_at", "closed_by"]
    list_filter = ["kind", "late"]
    list_select_related = ["vehicle", "closed_by"]
    search_fields = ["vehicle__number__exact"]
    ordering = ["-first_at", "-id"]
    sortable_by = ["first_at"]
    paginator = NewestOnly
    show_facets = admin.ShowFacets.NEVER
    inlines = [NotesInline]
