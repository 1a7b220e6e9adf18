"""A device model's profile is edited on the model's own page, in words instead of JSON."""

import re
from typing import Any

from django import forms
from django.contrib import admin
from django.utils.text import format_lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from registry.admin.devices import DeviceModelAdmin
from registry.models import DeviceModel
from tracking.models import DeviceProfile
from tracking.protocols.profiles import FIELD_NAMES
from tracking.protocols.records import Event

LONGEST_LIST = 2000


class AlertTableField(forms.CharField):
    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, dict):
            return "\n".join(f"{number} = {event}" for number, event in value.items())
        return value

    def clean(self, value: Any) -> dict[str, str]:
        table = {}
        for entry in filter(str.strip, re.split(r"[\n,;]", super().clean(value))):
            pair = re.fullmatch(r"\s*0*(\d+)\s*[=:\s]\s*([A-Za-z][A-Za-z _]*?)\s*", entry)
            if not pair:
                raise forms.ValidationError(
                    gettext("Write “%(entry)s” like 17 = overspeed.") % {"entry": entry.strip()}
                )
            if pair[1] in table:
                raise forms.ValidationError(
                    gettext("Alert id %(pair)s is given twice.") % {"pair": pair[1]}
                )
            table[pair[1]] = pair[2].lower().replace(" ", "_")
        return table


class FieldOrderField(forms.CharField):
    def prepare_value(self, value: Any) -> Any:
        return ", ".join(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[str]:
        return re.findall(r"[^,\s]+", super().clean(value).lower())


class ProfileForm(forms.ModelForm[DeviceProfile]):
    alert_ids = AlertTableField(
        required=False,
        max_length=LONGEST_LIST,
        widget=forms.Textarea({"rows": 4}),
        help_text=format_lazy(
            _("One a line, like 17 = overspeed. Events: {names}."), names=", ".join(Event)
        ),
    )
    report_fields = FieldOrderField(
        label=_("Field order"),
        required=False,
        max_length=LONGEST_LIST,
        widget=forms.Textarea({"rows": 2}),
        help_text=format_lazy(
            _(
                "Only for reports that cannot be read without it. Name each field from the "
                "header on, with - for one to skip. Fields: {names}."
            ),
            names=", ".join(FIELD_NAMES[1:]),
        ),
    )


class ProfileInline(admin.StackedInline[DeviceProfile, DeviceModel]):
    model = DeviceProfile
    form = ProfileForm
    verbose_name = "profile"
    fieldsets = [
        (
            _("Reading"),
            {"fields": ["alert_ids", "clock", "checksum", "separator", "report_fields"]},
        ),
        (
            _("Replies"),
            {
                "fields": ["login_reply", "health_reply", "report_reply"],
                "description": _(
                    "Empty gives the usual reply, and “none” gives none. "
                    "{time} is DDMMYYYYhhmmss in UTC."
                ),
            },
        ),
        (
            _("Commands"),
            {"fields": [f"{verb}_wording" for verb in ("stop", "set", "get", "clear", "firmware")]},
        ),
    ]


admin.site.unregister(DeviceModel)


@admin.register(DeviceModel)
class ProfiledModelAdmin(DeviceModelAdmin):
    inlines = [ProfileInline]
