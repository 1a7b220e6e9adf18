from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from ersslink.admin import RecordOnly
from registry.enlistment import firms
from registry.enlistment.admin_steps import HistoryInline, StepsAdmin
from registry.models import Dealer, Manufacturer, Office
from registry.models.organisations import Zone


class OfficeInline(RecordOnly, admin.TabularInline[Office, Zone]):
    model = Office
    verbose_name_plural = _("Offices (set each one's zone in the list of offices)")


@admin.register(Zone)
class ZoneAdmin(admin.ModelAdmin[Zone]):
    search_fields = ["name"]
    inlines = [OfficeInline]


@admin.register(Office)
class OfficeAdmin(admin.ModelAdmin[Office]):
    list_display = ["code", "name", "district", "zone"]
    list_editable = ["zone"]
    list_filter = ["zone"]
    search_fields = ["code", "name"]


@admin.register(Manufacturer)
class ManufacturerAdmin(StepsAdmin):
    workflow = firms.manufacturers
    list_display = ["name", "code", "mobile", "email", "blacklisted_on"]
    list_filter = [("blacklisted_on", admin.EmptyFieldListFilter)]
    search_fields = ["name", "code"]
    readonly_fields = ["blacklisted_on"]
    inlines = [HistoryInline]


@admin.register(Dealer)
class DealerAdmin(StepsAdmin):
    workflow = firms.dealers
    list_display = ["name", "kind", "standing", "inspected_on", "mobile", "email"]
    list_filter = ["standing", "kind", "offices__zone", "manufacturers", "offices"]
    search_fields = ["name"]
    # Only an approval sets these, so that the history has every change.
    readonly_fields = ["standing", "inspected_on", "manufacturers", "offices"]
    inlines = [HistoryInline]
