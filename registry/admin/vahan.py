from typing import Any

from django.conf import settings
from django.contrib import admin, messages
from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from ersslink.admin import RecordOnly
from ersslink.vahan.publishing import is_configured
from registry.access import user_of
from registry.identifiers import plate_or_none
from registry.models.vahan import ExtractVehicle, VahanExtract, VahanPublication
from registry.sheets import LARGEST_FILE_BYTES
from registry.vahan.extract_sheet import COLUMNS
from registry.vahan.extracts import MOST_FILES, submit_extract


@admin.register(VahanExtract)
class VahanExtractAdmin(RecordOnly, admin.ModelAdmin[VahanExtract]):
    list_display = ["name", "uploaded_at", "uploaded_by", "state", "vehicles", "first_problem"]
    list_select_related = ["uploaded_by"]
    readonly_fields = (
        "name",
        "uploaded_at",
        "uploaded_by",
        "finished_at",
        "state",
        "vehicles",
        "problems",
        "notes",
    )

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return True

    def first_problem(self, extract: VahanExtract) -> str:
        return extract.problems.partition("\n")[0]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if not settings.VAHAN_URL:
            messages.warning(
                request, gettext("VLTS_VAHAN_URL is not set, so look-ups use only extracts.")
            )
        return super().changelist_view(request, extra_context)

    def add_view(
        self, request: HttpRequest, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        refusal = ""
        if request.method == "POST":
            try:
                submit_extract(request.FILES.getlist("files"), by=user_of(request))
            except ValidationError as error:
                refusal = error.messages[0]
            else:
                messages.success(
                    request, gettext("The extract is being read. Reload to see how it went.")
                )
                return redirect("admin:registry_vahanextract_changelist")
        context = {
            **self.admin_site.each_context(request),
            "title": gettext("Import a VAHAN extract"),
            "refusal": refusal,
            "columns": COLUMNS,
            "most_files": MOST_FILES,
            "largest": LARGEST_FILE_BYTES,
        }
        return render(request, "vahan/import.html", context)


@admin.register(ExtractVehicle)
class ExtractVehicleAdmin(RecordOnly, admin.ModelAdmin[ExtractVehicle]):
    list_display = ["__str__", "chassis_number", "owner", "extract"]
    list_select_related = ["extract"]
    search_fields = ["key"]
    search_help_text = _("A whole registration number or chassis number.")
    show_full_result_count = False

    def owner(self, vehicle: ExtractVehicle) -> str:
        return str(vehicle.full.get("owner_name") or vehicle.masked.get("owner_name", ""))

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[ExtractVehicle], search_term: str
    ) -> tuple[QuerySet[ExtractVehicle], bool]:
        if not search_term:
            return queryset, False
        number = plate_or_none(search_term) or ""
        chassis = "".join(filter(str.isalnum, search_term.upper()))
        return queryset.filter(Q(key=number) | Q(chassis_number=chassis)), False


@admin.register(VahanPublication)
class VahanPublicationAdmin(RecordOnly, admin.ModelAdmin[VahanPublication]):
    list_display = ["device", "topic", "queued_at", "outcome"]
    exclude = ["fingerprint"]
    list_filter = ["topic"]
    list_select_related = ["device", "message"]
    search_fields = ["device__imei__exact"]
    search_help_text = _("A whole IMEI.")
    show_full_result_count = False

    def queued_at(self, told: VahanPublication) -> object:
        return told.message.created_at if told.message else None

    def outcome(self, told: VahanPublication) -> str:
        return (told.message.last_error or told.message.outcome) if told.message else ""

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if not is_configured():
            messages.warning(
                request,
                gettext(
                    "Nothing is published to VAHAN until VLTS_VAHAN_PUBLISH_URL and "
                    "VLTS_VAHAN_PUBLISH_SECRET are set."
                ),
            )
        return super().changelist_view(request, extra_context)
