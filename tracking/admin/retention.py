from typing import Any

from django.conf import settings
from django.contrib import admin, messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import filesizeformat
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from ersslink.admin import RecordOnly
from registry.access import user_of
from tracking.models.retention import ArchiveFile, HistoryDay, Restoration, RetentionJob
from tracking.retention import restoring
from tracking.retention.forms import RestoreForm
from tracking.retention.overview import days_of_history
from tracking.retention.tasks import apply_retention

DAYS_PER_PAGE = 120


@admin.register(HistoryDay)
class HistoryDayAdmin(RecordOnly, admin.ModelAdmin[HistoryDay]):
    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        context = {
            **self.admin_site.each_context(request),
            "title": _("Days of positions"),
            "page": days_of_history(request.GET.get("page"), DAYS_PER_PAGE),
            "online_days": settings.POSITION_DAYS,
        }
        return render(request, "retention/days.html", context)


@admin.register(ArchiveFile)
class ArchiveFileAdmin(RecordOnly, admin.ModelAdmin[ArchiveFile]):
    list_display = ["day", "kind", "rows", "file_size", "written_at", "name"]
    list_filter = ["kind"]
    show_full_result_count = False

    @admin.display(description=_("size"))
    def file_size(self, file: ArchiveFile) -> str:
        return filesizeformat(file.size)


@admin.register(RetentionJob)
class RetentionJobAdmin(RecordOnly, admin.ModelAdmin[RetentionJob]):
    list_display = ["name", "succeeded_at", "failures", "last_error"]
    exclude = ["cursor", "rests_until"]
    ordering = ["-failures", "name"]


@admin.register(Restoration)
class RestorationAdmin(RecordOnly, admin.ModelAdmin[Restoration]):
    list_display = ["what", "first_day", "last_day", "progress", "positions", "alerts"]
    list_display += ["held_until", "asked_by"]
    exclude = ["last_file_id"]
    list_select_related = ["vehicle", "asked_by"]

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return True

    @admin.display(description=_("vehicle"))
    def what(self, wish: Restoration) -> str:
        return wish.vehicle.number if wish.vehicle else gettext("All vehicles")

    @admin.display(description=_("progress"))
    def progress(self, wish: Restoration) -> str:
        if not wish.finished_at:
            counts = {"done": wish.files_done, "all": max(wish.files, wish.files_done)}
            words = gettext("%(done)s of %(all)s files") % counts
            bar = '<progress value="{done}" max="{all}"></progress> {words}'
            return format_html(bar, words=words, **counts)
        if wish.held_until <= timezone.now():
            return gettext("Its time online is over")
        if wish.problems:
            return gettext("Online in part: a file is missing or damaged")
        return gettext("Online")

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        response = super().changelist_view(request, extra_context)
        if Restoration.objects.filter(finished_at=None).exists():
            response["Refresh"] = "5"
        return response

    def add_view(
        self, request: HttpRequest, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        form = RestoreForm(request.POST if request.method == "POST" else None)
        if form.submit(by=user_of(request)):
            transaction.on_commit(lambda: apply_retention.delay(), robust=True)
            messages.success(request, _("The restore has been queued."))
            return redirect("admin:tracking_restoration_changelist")
        context = {
            **self.admin_site.each_context(request),
            "title": _("Restore from the archive"),
            "form": form,
            "of_vehicle": restoring.MOST_DAYS_OF_VEHICLE,
            "of_fleet": restoring.MOST_DAYS_OF_FLEET,
        }
        return render(request, "retention/restore.html", context)
