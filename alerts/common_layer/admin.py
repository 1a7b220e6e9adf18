from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from alerts.common_layer.backlog import backlog
from alerts.common_layer.models import Push
from alerts.common_layer.pushing import push_now
from ersslink.admin import NewestPaginator, RecordOnly
from ersslink.common_layer import is_configured

COLUMNS = ["created_at", "service", "count", "accepted_at", "tries", "problem"]


@require_POST
def push_now_view(request: HttpRequest) -> HttpResponse:
    if is_configured():
        push_now()
        messages.success(request, gettext("The push has begun. Reload to see how it fares."))
    else:
        messages.error(request, gettext("Nothing can be pushed until the link is configured."))
    return redirect("admin:alerts_push_changelist")


@admin.register(Push)
class PushAdmin(RecordOnly, admin.ModelAdmin[Push]):
    change_list_template = "admin/alerts/common_layer.html"
    list_display = [*COLUMNS]
    fields = [*COLUMNS, "message"]
    list_filter = [("accepted_at", admin.EmptyFieldListFilter)]
    sortable_by = []
    paginator = NewestPaginator
    show_full_result_count = False

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).select_related("message").defer("message__payload")

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(push_now_view)
        return [path("now/", view, name="alerts_push_now"), *super().get_urls()]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        context = {"backlog": backlog(), "title": _("Common layer")}
        return super().changelist_view(request, context)

    @admin.display(description=_("Tries"))
    def tries(self, push: Push) -> int | None:
        return push.message.attempts if push.message else None

    @admin.display(description=_("Problem"))
    def problem(self, push: Push) -> str:
        return push.message.last_error if push.message else ""
