from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from alerts.admin.alerts import OneRowAdmin
from registry.identifiers import clean_phone
from registry.models import Vehicle
from vlts.models.sharing import Scope, SharingKey, TransitFeed

PRIVATE_CATEGORIES = {Vehicle.Category.SCHOOL_BUS, Vehicle.Category.TAXI}


def _ticks(choices: Any, **options: Any) -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(
        choices=choices, widget=forms.CheckboxSelectMultiple, **options
    )


class KeyForm(forms.ModelForm[SharingKey]):
    scopes = _ticks(Scope.choices)
    categories = _ticks(
        Vehicle.Category.choices, required=False, help_text=_("With none ticked, all of them.")
    )
    phone = forms.CharField(
        label=_("Its control room's phone"),
        max_length=40,
        required=False,
        help_text=_("Our operators call it about an emergency that it hands over."),
    )

    def clean_phone(self) -> str:
        typed = self.cleaned_data["phone"]
        return clean_phone(typed) if typed else ""

    def clean(self) -> None:
        super().clean()
        given = self.cleaned_data
        scopes = given.get("scopes", [])
        for name in ("phone", "fallback_office") if Scope.HAND_OVER in scopes else ():
            if name in given and not given[name]:
                self.add_error(name, gettext("A key that hands over emergencies needs this."))
        if Scope.STATISTICS in scopes and given.get("categories"):
            problem = gettext("Statistics cover all categories. Give them a key of their own.")
            self.add_error("categories", problem)


@admin.register(SharingKey)
class SharingKeyAdmin(admin.ModelAdmin[SharingKey]):
    form = KeyForm
    list_display = ["name", "standing", "opens", "last_used_at", "expires_at"]
    search_fields = ["name"]
    autocomplete_fields = ["offices"]
    readonly_fields = ["issued_at", "last_used_at", "revoked_at"]
    fieldsets = [
        (None, {"fields": ["name", "scopes", "requests_per_minute", "expires_at"]}),
        (_("Vehicles that it may see"), {"fields": ["categories", "offices"]}),
        (_("Hand-overs"), {"fields": ["phone", "fallback_office"]}),
        (_("Use"), {"fields": [*readonly_fields]}),
    ]
    actions = ["revoke", "renew"]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        """A revoked key stays, as the record of who could see what."""
        return False

    def standing(self, key: SharingKey) -> str:
        if key.revoked_at:
            return gettext("Revoked")
        return gettext("Expired") if key.has_expired else gettext("In force")

    def opens(self, key: SharingKey) -> str:
        return ", ".join(str(Scope(scope).label) for scope in key.scopes)

    def save_model(self, request: HttpRequest, obj: SharingKey, form: Any, change: bool) -> None:
        if change:
            # Only these, so that an edit never undoes a revocation of the same moment.
            obj.save(update_fields=set(form.changed_data) - {"offices"})
        else:
            self._issue(request, obj)

    @admin.action(description=_("Revoke"))
    def revoke(self, request: HttpRequest, keys: QuerySet[SharingKey]) -> None:
        for key in keys.filter(revoked_at=None):
            key.revoked_at = timezone.now()
            key.save(update_fields=["revoked_at"])
            self.message_user(request, gettext("Revoked: %(key)s.") % {"key": key})

    @admin.action(description=_("Replace the secret (the old one stops at once)"))
    def renew(self, request: HttpRequest, keys: QuerySet[SharingKey]) -> None:
        for key in keys:
            if key.revoked_at:
                messages.error(request, gettext("%(key)s is revoked for good.") % {"key": key})
            else:
                self._issue(request, key)

    def _issue(self, request: HttpRequest, key: SharingKey) -> None:
        text = gettext("Copy the key of %(key)s now. It is not shown again: %(secret)s")
        messages.warning(request, text % {"key": key, "secret": key.issue()})


class TransitForm(forms.ModelForm[TransitFeed]):
    categories = _ticks(
        Vehicle.Category.choices,
        required=False,
        help_text=_(
            "Anyone can follow these vehicles live, with no login. Do not publish school buses "
            "or taxis: that shows where children are, and where a passenger goes."
        ),
    )


@admin.register(TransitFeed)
class TransitFeedAdmin(OneRowAdmin):
    form = TransitForm

    def save_model(self, request: HttpRequest, obj: TransitFeed, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if PRIVATE_CATEGORIES & set(obj.categories):
            warning = gettext("School buses or taxis are now public. Anyone can follow them.")
            messages.warning(request, warning)
