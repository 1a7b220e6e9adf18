from django.contrib import admin
from django.http import HttpRequest

from registry.admin.devices import FitmentInline
from registry.admin.searching import FindsPlates, LongList
from registry.models import CrewMember, Owner, Permit, Vehicle


class CrewInline(admin.TabularInline[CrewMember, Vehicle]):
    model = CrewMember
    extra = 0


class PermitInline(admin.TabularInline[Permit, Vehicle]):
    model = Permit
    autocomplete_fields = ["holder"]
    extra = 0


@admin.register(Vehicle)
class VehicleAdmin(FindsPlates, admin.ModelAdmin[Vehicle]):
    list_display = ["number", "category", "office", "owner", "make"]
    list_filter = ["category", "office"]
    list_select_related = ["office", "owner"]
    search_fields = ["number", "chassis_number", "owner__name"]
    plate_field = "number"
    autocomplete_fields = ["owner"]
    inlines = [CrewInline, PermitInline, FitmentInline]

    def get_readonly_fields(self, request: HttpRequest, obj: Vehicle | None = None) -> list[str]:
        """Only a transfer changes the owner, since it also hides the past from the buyer."""
        return ["owner"] if obj else []


@admin.register(Owner)
class OwnerAdmin(LongList, admin.ModelAdmin[Owner]):
    list_display = ["name", "mobile", "email"]
    search_fields = ["name", "mobile"]


@admin.register(Permit)
class PermitAdmin(FindsPlates, admin.ModelAdmin[Permit]):
    list_display = ["number", "vehicle", "kind", "valid_from", "valid_until"]
    list_select_related = ["vehicle"]
    search_fields = ["number", "vehicle__number"]
    autocomplete_fields = ["vehicle", "holder"]


@admin.register(CrewMember)
class CrewMemberAdmin(FindsPlates, admin.ModelAdmin[CrewMember]):
    list_display = ["name", "duty", "mobile", "vehicle"]
    list_select_related = ["vehicle"]
    search_fields = ["name", "mobile", "vehicle__number"]
    autocomplete_fields = ["vehicle"]
