from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _
from stdnum import luhn

from ersslink.admin import RecordOnly
from registry.admin.searching import FindsPlates, LongList
from registry.corrections import fitment_corrected
from registry.models import Device, DeviceModel, Esim, Fitment
from registry.vahan.publishing import publish_fitment

FROM_PROVIDER = ["activation", "kyc", "status_checked_at"]


class FitmentInline(RecordOnly, admin.TabularInline[Fitment, Any]):
    """History only: a fitment is made and ended on its own page, which checks for overlaps."""

    model = Fitment
    fields = ["device", "vehicle", "dealer", "fitted_at", "removed_at"]
    ordering = ["-fitted_at"]
    show_change_link = True


class EsimInline(admin.StackedInline[Esim, Device]):
    model = Esim
    readonly_fields = FROM_PROVIDER


@admin.register(DeviceModel)
class DeviceModelAdmin(admin.ModelAdmin[DeviceModel]):
    list_display = ["name", "manufacturer", "protocol", "type_approval_number"]
    list_filter = ["protocol", "manufacturer"]
    search_fields = ["name", "manufacturer__name"]


@admin.register(Device)
class DeviceAdmin(LongList, admin.ModelAdmin[Device]):
    list_display = ["imei", "serial", "model", "dealer"]
    list_filter = ["model"]
    list_select_related = ["model", "dealer"]
    search_fields = ["imei", "serial", "uin"]
    autocomplete_fields = ["model", "dealer"]
    ordering = ["imei"]
    inlines = [EsimInline, FitmentInline]

    def save_model(self, request: HttpRequest, obj: Device, form: Any, change: bool) -> None:
        if "imei" in form.changed_data and not luhn.is_valid(obj.imei):
            messages.warning(
                request,
                _("%(imei)s fails its check digit. Is it typed right?") % {"imei": obj.imei},
            )
        super().save_model(request, obj, form, change)


@admin.register(Esim)
class EsimAdmin(LongList, admin.ModelAdmin[Esim]):
    list_display = ["iccid", "device", "sim1", "sim2", "valid_until", "activation", "kyc"]
    list_filter = ["activation", "kyc"]
    readonly_fields = FROM_PROVIDER
    list_select_related = ["device"]
    search_fields = ["iccid", "sim1", "sim2", "device__imei"]
    autocomplete_fields = ["device"]

    def save_model(self, request: HttpRequest, obj: Esim, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        # Ingest keeps each device's SIM numbers, and rereads those that are stamped.
        touched = [obj.device_id, form.initial.get("device")]
        Device.objects.filter(pk__in=touched).update(updated_at=timezone.now())


@admin.register(Fitment)
class FitmentAdmin(FindsPlates, admin.ModelAdmin[Fitment]):
    list_display = ["vehicle", "device", "dealer", "fitted_at", "removed_at", "approved_at"]
    list_filter = [("removed_at", admin.EmptyFieldListFilter), "dealer"]
    list_select_related = ["vehicle", "device", "dealer"]
    search_fields = ["vehicle__number", "device__imei"]
    autocomplete_fields = ["vehicle", "device", "dealer"]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        """The vehicle would lose its history. A fitment is ended, not deleted."""
        return False

    def save_model(self, request: HttpRequest, obj: Fitment, form: Any, change: bool) -> None:
        before = Fitment.objects.filter(pk=obj.pk).first()
        super().save_model(request, obj, form, change)
        fitment_corrected.send(Fitment, before=before, after=obj)
        for event in ("activated", "approved", "removed"):
            if f"{event}_at" in form.changed_data and getattr(obj, f"{event}_at"):
                publish_fitment(obj, event)
