from django.contrib import admin

from registry.models import Dealer, Manufacturer, Office


@admin.register(Office)
class OfficeAdmin(admin.ModelAdmin[Office]):
    list_display = ["code", "name", "district"]
    search_fields = ["code", "name"]


@admin.register(Manufacturer)
class ManufacturerAdmin(admin.ModelAdmin[Manufacturer]):
    list_display = ["name", "code", "mobile", "email"]
    search_fields = ["name", "code"]


@admin.register(Dealer)
class DealerAdmin(admin.ModelAdmin[Dealer]):
    list_display = ["name", "mobile", "email"]
    list_filter = ["manufacturers", "offices"]
    search_fields = ["name"]
    filter_horizontal = ["manufacturers", "offices"]
