from typing import Any

from axes.models import AccessAttempt, AccessFailureLog, AccessLog
from django.contrib import admin, messages
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from ersslink.admin import RecordOnly
from registry.accounts import lockout, totp
from registry.models import ApiToken, User

# Roles stand in for Django's groups.
admin.site.unregister(Group)

ACCESS: Any = [
    (_("Role"), {"fields": ["role", "is_active"]}),
    (
        _("Jurisdiction"),
        {
            "fields": ["statewide", "offices"],
            "description": _(
                "For operators, supervisors and RTOs. With neither, they see nothing."
            ),
        },
    ),
    (_("Acts for"), {"fields": ["manufacturer", "dealer", "owner"]}),
]
PERSON: Any = (_("Person"), {"fields": ["first_name", "last_name", "mobile", "email"]})


@admin.register(User)
class UserAdmin(auth_admin.UserAdmin):  # type: ignore[type-arg]
    list_display = ["username", "first_name", "last_name", "role", "statewide", "is_active"]
    list_filter = ["role", "is_active", "offices"]
    autocomplete_fields = ["offices", "manufacturer", "dealer", "owner"]
    fieldsets = [(None, {"fields": ["username", "password"]}), PERSON, *ACCESS]
    add_fieldsets: Any = [
        (None, {"fields": ["username", "usable_password", "password1", "password2"]}),
        PERSON,
        *ACCESS,
    ]
    actions = ["unlock", "reset_app"]

    @admin.action(description=_("Unlock after failed sign-ins"))
    def unlock(self, request: HttpRequest, users: QuerySet[User]) -> None:
        for user in users:
            lockout.unlock(user)
        self.message_user(request, gettext("Unlocked: %(count)s.") % {"count": len(users)})

    @admin.action(description=_("Reset the authenticator app (signs them out)"))
    def reset_app(self, request: HttpRequest, users: QuerySet[User]) -> None:
        for user in users:
            totp.reset(user)
        self.message_user(
            request,
            gettext("To set up an app at their next sign-in: %(count)s.") % {"count": len(users)},
        )


class SignInAdmin(RecordOnly, admin.ModelAdmin[Any]):
    search_fields = ["=username", "=ip_address"]
    ordering = ["-attempt_time"]
    show_full_result_count = False


ATTEMPT = ["attempt_time", "username", "ip_address", "user_agent"]
for log, outcome in [
    (AccessLog, "logout_time"),
    (AccessFailureLog, "locked_out"),
    (AccessAttempt, "failures_since_start"),
]:
    columns = [*ATTEMPT, outcome]
    admin.site.register(log, SignInAdmin, list_display=columns, fields=columns)


@admin.register(ApiToken)
class ApiTokenAdmin(admin.ModelAdmin[ApiToken]):
    list_display = ["name", "user", "created_at"]
    autocomplete_fields = ["user"]

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: ApiToken, form: Any, change: bool) -> None:
        messages.warning(
            request,
            gettext("Copy the token now. It is not shown again: %(token)s")
            % {"token": obj.issue()},
        )
