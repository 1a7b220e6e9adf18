"""A report's filters, read alike from a page, the API and a stored schedule."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.http import Http404
from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models import Office, User, Vehicle
from vlts.reports.asking import Ask
from vlts.reports.definition import Report, Span

EARLIEST, LATEST = date(2000, 1, 1), date(2100, 1, 1)


def _day_field(label: str) -> forms.DateField:
    return forms.DateField(
        label=label,
        required=False,
        input_formats=["%Y-%m-%d"],
        error_messages={"invalid": _("Enter a date as YYYY-MM-DD.")},
        validators=[MinValueValidator(EARLIEST), MaxValueValidator(LATEST)],
        widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"),
    )


class FilterForm(forms.Form):
    def __init__(self, report: Report, user: User, given: Mapping[str, Any]) -> None:
        super().__init__({name: str(given[name] or "") for name in given})
        self.report, self.user = report, user
        if report.span:
            self.fields |= {"from": _day_field(_("From")), "to": _day_field(_("To"))}
        if "vehicle" in report.filters:
            self.fields["vehicle"] = forms.CharField(
                label=_("Vehicle"),
                max_length=20,
                required=report.needs_vehicle,
                error_messages={"required": _("Enter a vehicle's number.")},
            )
        if "office" in report.filters:
            offices = [(office.code, str(office)) for office in Office.objects.all()]
            self._add_choice("office", _("Office"), [("", _("All")), *offices])
        if "category" in report.filters:
            self._add_choice("category", _("Category"), [("", _("All")), *Vehicle.Category.choices])
        for name, choice in report.choices.items():
            self._add_choice(name, str(choice.label), list(choice.options.items()))

    def _add_choice(self, name: str, label: str, options: list[tuple[str, Any]]) -> None:
        self.fields[name] = forms.ChoiceField(label=label, choices=options, required=False)

    def clean_vehicle(self) -> str:
        if not (typed := self.cleaned_data["vehicle"]):
            return ""
        if vehicle := Vehicle.objects.visible_to(self.user).numbered(typed).first():
            return vehicle.number
        raise ValidationError(_("No vehicle that you may see has this number."), "unknown")

    def clean(self) -> dict[str, Any]:
        filters = self.cleaned_data
        for name, choice in self.report.choices.items():
            filters[name] = filters.get(name) or next(iter(choice.options))
        if self.report.span and {"from", "to"} <= filters.keys():
            self._settle_span(self.report.span)
        return filters

    def _settle_span(self, span: Span) -> None:
        first = self.cleaned_data["from"]
        last = self.cleaned_data["to"] or max(timezone.localdate(), first or EARLIEST)
        first = first or last - timedelta(days=span.usual_days - 1)
        self.cleaned_data |= {"from": first, "to": last}
        # So that the page shows the dates that it used.
        self.data = {**self.data, "from": str(first), "to": str(last)}
        if last < first:
            self.add_error("to", _("The last day is before the first."))
        elif (last - first).days >= span.most_days:
            too_long = _("This report covers at most %(days)d days at a time.")
            self.add_error("from", too_long % {"days": span.most_days})

    def ask(self) -> Ask:
        if self.has_error("vehicle", "unknown"):
            raise Http404(self.errors["vehicle"][0])
        if self.errors:
            raise ValidationError(self.errors.as_data())
        return Ask(self.user, self.cleaned_data)

    def in_words(self) -> str:
        """Of a valid form."""
        parts = []
        for name, field in self.fields.items():
            if value := self.cleaned_data[name]:
                wording = dict(getattr(field, "choices", ())).get(value, value)
                parts.append(f"{field.label}: {wording}")
        return "; ".join(parts)


def as_text(filters: Mapping[str, Any]) -> dict[str, str]:
    return {name: str(value) for name, value in filters.items() if value}
