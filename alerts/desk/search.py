"""Finds alerts for the page and the API alike, without ever counting or skipping many."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from alerts.models.alerts import CRITICAL, IN_HAND, ONGOING, UNCLOSED, WAITING, Alert, AlertQuerySet
from registry.days import end_of, start_of
from registry.models import Office, User, Vehicle
from tracking.history.points import microseconds_of, moment_of

NEWEST_FIRST = ("-first_at", "-id")
STATES = {
    "open": (_("Not closed"), UNCLOSED),
    "waiting": (Alert.State.WAITING.label, WAITING),
    "acknowledged": (Alert.State.ACKNOWLEDGED.label, IN_HAND),
    "closed": (Alert.State.CLOSED.label, Q(closed_by__isnull=False)),
    "recorded": (Alert.State.RECORDED.label, Q(closed_at__isnull=False, closed_by=None)),
    "ongoing": (_("Still going on"), ONGOING),
}
KINDS = [("critical", _("Any critical alert")), *Alert.Kind.choices]
YEARS = range(2000, 2200)


class DayField(forms.DateField):
    widget = forms.DateInput({"type": "date"})

    def validate(self, value: date | None) -> None:
        if value and value.year not in YEARS:
            raise forms.ValidationError(gettext("Give a year from 2000 to 2199."))


class AlertFilter(forms.Form):
    kind = forms.ChoiceField(label=_("Kind"), choices=[("", _("Any")), *KINDS], required=False)
    state = forms.ChoiceField(
        label=_("State"),
        choices=[("", _("Any")), *((key, label) for key, (label, _q) in STATES.items())],
        required=False,
    )
    vehicle = forms.CharField(label=_("Vehicle number"), max_length=30, required=False)
    office = forms.ModelChoiceField(
        Office.objects.all(),
        label=_("Office"),
        to_field_name="code",
        empty_label=_("Any"),
        required=False,
    )
    late = forms.ChoiceField(
        label=_("Arrival"),
        choices=[("", _("Any")), ("false", _("Live")), ("true", _("Late"))],
        required=False,
    )
    # The last row of the page before: when it began, and its id.
    before = forms.RegexField(
        r"\A[0-9]{1,16}_[0-9]{1,18}\Z", label=_("Page"), required=False, widget=forms.HiddenInput
    )

    def __init__(self, asked: Mapping[str, Any], user: User) -> None:
        super().__init__(asked)
        self.user = user
        self.fields["from"] = DayField(label=_("From"), required=False)
        self.fields["to"] = DayField(label=_("To"), required=False)
        offices: Any = self.fields["office"]
        if not user.is_official:
            offices.widget = forms.HiddenInput()
        elif not user.statewide:
            offices.widget.choices = [
                choice
                for choice in offices.choices
                if not choice[0] or choice[0].instance.pk in user.office_ids
            ]

    def clean(self) -> None:
        first, last = self.cleaned_data.get("from"), self.cleaned_data.get("to")
        if first and last and last < first:
            self.add_error("to", gettext("The last day cannot be before the first."))

    def alerts(self) -> AlertQuerySet:
        asked = self.cleaned_data
        alerts = Alert.objects.visible_to(self.user)
        if kind := asked["kind"]:
            alerts = alerts.filter(CRITICAL if kind == "critical" else Q(kind=kind))
        if asked["state"]:
            alerts = alerts.filter(STATES[asked["state"]][1])
        if asked["vehicle"]:
            # Found first, so that its index gives the rows already in order.
            vehicle = Vehicle.objects.numbered(asked["vehicle"]).first()
            alerts = alerts.filter(vehicle=vehicle) if vehicle else alerts.none()
        if asked["office"]:
            alerts = alerts.filter(vehicle__office=asked["office"])
        if asked["late"]:
            alerts = alerts.filter(late=asked["late"] == "true")
        if asked["from"]:
            alerts = alerts.filter(first_at__gte=start_of(asked["from"]))
        if asked["to"]:
            alerts = alerts.filter(first_at__lt=end_of(asked["to"]))
        if asked["before"]:
            time_us, pk = map(int, asked["before"].split("_"))
            began = moment_of(time_us)
            alerts = alerts.filter(Q(first_at__lt=began) | Q(pk__lt=pk), first_at__lte=began)
        return alerts.order_by(*NEWEST_FIRST)


def page_after(alert: Alert) -> str:
    return f"{microseconds_of(alert.first_at)}_{alert.pk}"


def count_up_to(alerts: AlertQuerySet, most: int) -> int:
    return alerts.order_by().values("pk")[:most].count()
