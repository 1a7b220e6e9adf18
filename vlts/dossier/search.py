"""Finds a case of any age, for the page and the API alike."""

import re
from contextlib import suppress
from typing import Any
from uuid import UUID

from django import forms
from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from alerts.desk.search import DayField
from alerts.models import Emergency
from alerts.models.emergencies import EmergencyQuerySet
from registry.days import end_of, start_of
from registry.models import User, Vehicle


class CaseFilter(forms.Form):
    vehicle = forms.CharField(label=_("Vehicle number"), max_length=30, required=False)
    case = forms.CharField(label=_("Case or reference"), max_length=50, required=False)
    # The last case of the page before.
    before = forms.IntegerField(
        label=_("Page"), min_value=1, required=False, widget=forms.HiddenInput
    )

    def __init__(self, asked: Any) -> None:
        super().__init__(asked)
        self.fields["from"] = DayField(label=_("From"), required=False)
        self.fields["to"] = DayField(label=_("To"), required=False)

    def clean_case(self) -> Q:
        if not (typed := self.cleaned_data["case"]):
            return Q()
        if number := re.fullmatch(r"(?i)(?:case)?\s*#?(\d{1,18})", typed):
            return Q(pk=int(number[1]))
        with suppress(ValueError):
            return Q(reference=UUID(typed))
        raise forms.ValidationError(gettext("Give the case's number, or its whole reference."))

    def clean(self) -> None:
        first, last = self.cleaned_data.get("from"), self.cleaned_data.get("to")
        if first and last and last < first:
            self.add_error("to", gettext("The last day cannot be before the first."))

    def cases(self, user: User) -> EmergencyQuerySet:
        asked = self.cleaned_data
        cases = Emergency.objects.visible_to(user).filter(asked["case"])
        if asked["vehicle"]:
            cases = cases.filter(vehicle__in=Vehicle.with_visitors.numbered(asked["vehicle"]))
        if asked["from"]:
            cases = cases.filter(opened_at__gte=start_of(asked["from"]))
        if asked["to"]:
            cases = cases.filter(opened_at__lt=end_of(asked["to"]))
        if asked["before"]:
            cases = cases.filter(pk__lt=asked["before"])
        return cases.select_related("vehicle").order_by("-id")
