from typing import Any

from django.contrib import admin, messages
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group
from django.http import HttpRequest

from registry.models import ApiToken, User

# Roles stand in for Django's groups.
admin.site.unregister(Group)

ACCESS: Any = [
    ("Role", {"fields": ["role", "is_active"]}),
    (
        "Jurisdiction",
        {
            "fields": ["statewide", "offices"],
            "description": "For operators, supervisors and RTOs. With neither, they see nothing.",
        },
    ),
    ("Acts for", {"fields": ["manufacturer", "dealer", "owner"]}),
]
PERSON: Any = ("Person", {"fields": ["first_name", "last_name", "mobile", "email"]})


@admin.register(User)
class UserAdmin(auth_admin.UserAdmin):  # type: ignore[type-arg]
    list_display = ["username", "first_name", "last_name", "role", "statewide", "is_active"]
    list_filter = ["role", "is_active", "offices"]
    filter_horizontal = ["offices"]
    autocomplete_fields = ["manufacturer", "dealer", "owner"]
    fieldsets = [(None, {"fields": ["username", "password"]}), PERSON, *ACCESS]
    add_fieldsets: Any = [
        (None, {"fields": ["username", "password1", "password2"]}),
        PERSON,
        *ACCESS,
    ]


@admin.register(ApiToken)
class ApiTokenAdmin(admin.ModelAdmin[ApiToken]):
    list_display = ["name", "user", "created_at"]
    autocomplete_fields = ["user"]

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: ApiToken, form: Any, change: bool) -> None:
        messages.warning(request, f"Copy the token now. It is not shown again: {obj.issue()}")
