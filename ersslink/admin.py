from typing import Any, cast

from django import forms
from django.conf import settings
from django.contrib import admin, messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.functional import cached_property
from django.utils.translation import gettext, gettext_lazy

from ersslink.models import Message, SmsTemplate, Webhook, link_name, new_secret
from ersslink.sms.wording import KINDS, TO_DEVICES, wording_to_register


class RecordOnly:
    """For tables that say what happened: an admin may read them and change nothing."""

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class NewestPaginator(Paginator[Any]):
    """For a table too big to count. Older rows are reached by a search or a filter."""

    MOST_ROWS = 10_000

    @cached_property
    def count(self) -> int:
        return cast(QuerySet[Any], self.object_list)[: self.MOST_ROWS].count()


class LinkFilter(admin.SimpleListFilter):
    title, parameter_name = gettext_lazy("link"), "link"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(link, link_name(link)) for link in settings.OUTBOX_TRANSPORTS]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(link=self.value()) if self.value() else queryset


@admin.register(Message)
class MessageAdmin(RecordOnly, admin.ModelAdmin[Message]):
    list_display = ["created_at", "kind", "recipient", "outcome", "attempts", "problem"]
    list_filter = [LinkFilter, "state", "report", "lacked_template"]
    search_fields = ["=recipient", "=subject"]
    show_full_result_count = False

    def get_exclude(self, request: HttpRequest, obj: Message | None = None) -> list[str]:
        return ["payload"] if obj and obj.is_secret else []

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        # A filter in the address would give a code away digit by digit.
        return not lookup.startswith("payload") and super().lookup_allowed(lookup, value, request)

    def problem(self, message: Message) -> str:
        return message.report_detail or message.last_error


@admin.register(SmsTemplate)
class SmsTemplateAdmin(admin.ModelAdmin[SmsTemplate]):
    list_display = ["__str__", "sent_to", "wording", "dlt_id", "registration"]
    fields = ["sent_to", "wording", "dlt_id", "registration"]
    readonly_fields = ["sent_to", "wording", "registration"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        # The code decides which kinds there are, so an upgrade's new ones appear by themselves.
        rows = [SmsTemplate(kind=kind) for kind in KINDS]
        SmsTemplate.objects.bulk_create(rows, ignore_conflicts=True)
        if not settings.SMS_DLT_ENTITY_ID:
            messages.warning(request, "No DLT ids are sent until VLTS_SMS_DLT_ENTITY_ID is set.")
        return super().changelist_view(request, extra_context)

    def save_model(self, request: HttpRequest, obj: SmsTemplate, form: Any, change: bool) -> None:
        if "dlt_id" in form.changed_data:
            obj.registered_wording = wording_to_register(obj.kind)
        super().save_model(request, obj, form, change)

    def sent_to(self, template: SmsTemplate) -> str:
        return "Devices" if template.kind in TO_DEVICES else "People"

    @admin.display(description="Wording to register")
    def wording(self, template: SmsTemplate) -> str:
        return wording_to_register(template.kind) or "Not fixed: see its outgoing messages"

    def registration(self, template: SmsTemplate) -> str:
        if not template.dlt_id:
            return "Id missing: operators may drop this text"
        if template.registered_wording != wording_to_register(template.kind):
            return "The wording has changed: register it again"
        return "Id entered"


class WebhookForm(forms.ModelForm[Webhook]):
    renew = forms.BooleanField(
        label=gettext_lazy("Make a new secret"),
        required=False,
        help_text=gettext_lazy("The old one stops at once, also for posts that are waiting."),
    )


@admin.register(Webhook)
class WebhookAdmin(admin.ModelAdmin[Webhook]):
    form = WebhookForm
    list_display = ["name", "url"]

    def get_fields(self, request: HttpRequest, obj: Webhook | None = None) -> list[Any]:
        return ["name", "url", "renew"] if obj else ["name", "url"]

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        return not lookup.startswith("secret") and super().lookup_allowed(lookup, value, request)

    def save_model(self, request: HttpRequest, obj: Webhook, form: Any, change: bool) -> None:
        if not change or form.cleaned_data["renew"]:
            obj.secret = new_secret()
            notice = gettext("Copy the signing secret now. It is not shown again: %(secret)s")
            messages.warning(request, notice % {"secret": obj.secret})
        super().save_model(request, obj, form, change)
