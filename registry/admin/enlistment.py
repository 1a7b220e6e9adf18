from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext, gettext_lazy

from ersslink.admin import RecordOnly
from registry.enlistment import certificates, fee_table, fees, steps
from registry.enlistment.admin_steps import HistoryInline, StepsAdmin
from registry.enlistment.reminders import NOTICE
from registry.models.enlistment import Charge, Enlistment, Fee, ModelCertificate
from registry.models.enlistment.applications import UNDER_REVIEW


def link(route: str, pk: int, text: object) -> str:
    return format_html('<a href="{}">{}</a>', reverse(route, args=[pk]), text)


def lines(rows: list[tuple[str, object]]) -> str:
    return format_html_join("", "<div>{} · {}</div>", rows) or gettext("None")


class NeedsFilter(admin.SimpleListFilter):
    title, parameter_name = gettext_lazy("what it needs"), "needs"

    def _choices(self, rows: Any) -> dict[str, tuple[str, QuerySet[Enlistment]]]:
        today = timezone.localdate()
        soon = today + NOTICE
        return {
            "decision": (gettext("A decision"), rows.filter(stage__in=UNDER_REVIEW)),
            "payment": (gettext("Payment of a fee"), rows.unpaid()),
            "review": (gettext("Quarterly review now"), rows.due_by(today, "review_due_on")),
            "renewal": (gettext("Renewal in 30 days"), rows.due_by(soon, "valid_until")),
            "approval": (
                gettext("Type approval in 30 days"),
                rows.due_by(soon, "type_approval_until"),
            ),
            "cop": (gettext("Conformity of production in 30 days"), rows.due_by(soon, "cop_until")),
            "audit": (gettext("Backend audit in 30 days"), rows.due_by(soon, "audit_until")),
            "lapsed": (gettext("Lapsed"), rows.lapsed()),
        }

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(key, label) for key, (label, _) in self._choices(Enlistment.objects).items()]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        choice = self._choices(queryset).get(self.value() or "")
        return choice[1] if choice else queryset


@admin.register(Enlistment)
class EnlistmentAdmin(RecordOnly, StepsAdmin):
    workflow = steps.workflow
    list_display = ["__str__", "maker", "status", "unpaid", "next_due", "submitted_at"]
    list_filter = [NeedsFilter, "stage", "is_renewal", "model__manufacturer"]
    search_fields = ["model__name", "model__manufacturer__name", "part_number"]
    inlines = [HistoryInline]
    fieldsets = [
        (None, {"fields": [("maker", "status"), ("part_number", "is_renewal")]}),
        (None, {"fields": [("factory_address", "contact"), ("submitted_at", "has_backend")]}),
        (
            gettext_lazy("Papers and fees"),
            {"fields": ["papers", "certified", "charged", "conformance_report"]},
        ),
        (
            gettext_lazy("Dates"),
            {
                "fields": [
                    ("enlisted_on", "valid_until", "review_due_on"),
                    ("type_approval_until", "cop_until", "audit_until"),
                ]
            },
        ),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Enlistment]:
        rows = super().get_queryset(request).select_related("model__manufacturer")
        return rows.prefetch_related("charges")

    def get_ordering(self, request: HttpRequest) -> list[str]:
        """First come, first served."""
        return ["submitted_at"] if request.GET.get("needs") == "decision" else ["-id"]

    @admin.display(description=gettext_lazy("Manufacturer"), ordering="model__manufacturer__name")
    def maker(self, enlistment: Enlistment) -> str:
        maker = enlistment.model.manufacturer
        return link("admin:registry_manufacturer_change", maker.pk, maker)

    @admin.display(ordering="stage")
    def status(self, enlistment: Enlistment) -> str:
        return (
            gettext("Lapsed: %(cause)s") % {"cause": enlistment.lapse}
            if enlistment.has_lapsed
            else enlistment.standing
        )

    def unpaid(self, enlistment: Enlistment) -> str | None:
        return f"₹{enlistment.owed:,}" if enlistment.owed else None

    def next_due(self, enlistment: Enlistment) -> str | None:
        return next((f"{matter}, {day:%d %b %Y}" for matter, day in enlistment.deadlines), None)

    @admin.display(description=gettext_lazy("Documents"))
    def papers(self, enlistment: Enlistment) -> str:
        return lines(
            [
                (
                    link("enlistment-document", one.pk, one),
                    f"{timezone.localdate(one.uploaded_at):%d %b %Y}",
                )
                for one in enlistment.documents.all()
            ]
        )

    @admin.display(description=gettext_lazy("Certificates"))
    def certified(self, enlistment: Enlistment) -> str:
        return _with_status(enlistment.model.certificates.all())

    @admin.display(description=gettext_lazy("Fees, with GST"))
    def charged(self, enlistment: Enlistment) -> str:
        return _with_status(enlistment.charges.all())

    def conformance_report(self, enlistment: Enlistment) -> str:
        if run_id := enlistment.lab_run_id:
            return link("lab-report", run_id, gettext("Lab run %(number)s") % {"number": run_id})
        return (
            link("enlistment-report", enlistment.pk, gettext("Uploaded"))
            if enlistment.report
            else gettext("None")
        )


def _with_status(rows: QuerySet[Any]) -> str:
    route = f"admin:registry_{rows.model._meta.model_name}_change"
    return lines([(link(route, one.pk, one), one.get_status_display()) for one in rows])


@admin.register(ModelCertificate)
class ModelCertificateAdmin(RecordOnly, StepsAdmin):
    workflow = certificates.workflow
    list_display = ["__str__", "model", "issued_by", "valid_until", "status", "scan"]
    list_filter = ["status", "kind", "model__manufacturer"]
    list_select_related = ["model"]
    search_fields = ["number", "model__name", "model__manufacturer__name"]
    fields = ["model", "scan", "issued_by", "issued_on", "valid_until", "status", "refusal"]
    fields += ["uploaded_by", "uploaded_at"]

    @admin.display(description=gettext_lazy("File"))
    def scan(self, certificate: ModelCertificate) -> str:
        return link("enlistment-certificate", certificate.pk, gettext("Open"))

    def page_after(self, subject: ModelCertificate) -> str:
        if newest := subject.model.enlistments.first():
            return reverse("admin:registry_enlistment_change", args=[newest.pk])
        return super().page_after(subject)


@admin.register(Charge)
class ChargeAdmin(RecordOnly, StepsAdmin):
    workflow = fees.workflow
    list_display = ["name", "enlistment", "amount", "gst", "total", "status", "paid_on"]
    list_filter = ["status", "paid_on", "enlistment__model__manufacturer"]
    list_select_related = ["enlistment__model"]
    search_fields = ["payment_reference", "enlistment__model__name"]
    fields = ["enlistment", "charged_on", "amount", "gst_percent", "gst", "total", "status"]
    fields += ["paid_on", "payment_reference"]
    ordering = ["-id"]

    def page_after(self, subject: Charge) -> str:
        return reverse("admin:registry_enlistment_change", args=[subject.enlistment_id])


@admin.register(Fee)
class FeeAdmin(admin.ModelAdmin[Fee]):
    list_display = ["name", "amount", "gst_percent", "total", "is_registration", "is_offered"]
    list_editable = ["amount", "gst_percent", "is_offered"]
    fields = ["name", "amount", "gst_percent", "is_registration", "is_offered"]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        fee_table.fill_if_empty()
        return super().changelist_view(request, extra_context)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        """A fee is taken out of use instead, since an emptied table would fill again."""
        return False
