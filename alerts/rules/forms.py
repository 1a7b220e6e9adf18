"""The admin's form for a rule. It refuses one that could never tell anybody."""

from typing import Any

from django import forms
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext, gettext_lazy

from alerts.models import Alert
from alerts.models.alerts import CRITICAL_KINDS
from alerts.models.rules import Channel, Party, Rule
from alerts.rules.audience import contact_of
from registry.models import Office, Role, User, Vehicle

MOST_NAMED = 50
# A slight over speed is not critical, so a rule about it has something to add.
TEXTED_ANYWAY = CRITICAL_KINDS - {Alert.Kind.OVERSPEED} | {Alert.Kind.NO_DATA}


def _boxes(label: Any, choices: Any, coerce: Any = str, help_text: Any = "") -> forms.Field:
    return forms.TypedMultipleChoiceField(
        label=label,
        choices=choices,
        coerce=coerce,
        required=False,
        help_text=help_text,
        widget=forms.CheckboxSelectMultiple({"class": "inline"}),
    )


def _offices() -> list[tuple[int, str]]:
    return [(office.pk, str(office)) for office in Office.objects.all()]


class RuleForm(forms.ModelForm[Rule]):
    categories = _boxes(gettext_lazy("Categories"), Vehicle.Category.choices)
    office_ids = _boxes(gettext_lazy("Offices"), _offices, int)
    weekdays = _boxes(
        gettext_lazy("Weekdays"),
        list(WEEKDAYS.items()),
        int,
        gettext_lazy("Hours that run past midnight belong to the day on which they begin."),
    )
    parties = _boxes(
        gettext_lazy("Tell"),
        [choice for choice in Party.choices if choice[0] != Party.NAMED],
        help_text=gettext_lazy("A dealer is never told where the vehicle is."),
    )
    channels = _boxes(
        gettext_lazy("Tell them by"),
        [choice for choice in Channel.choices if choice[0] != Channel.WEBHOOK],
    )

    def clean(self) -> dict[str, Any]:
        super().clean()
        if not self.errors:
            self._check_conditions(self.cleaned_data)
            self._check_named_users(self.cleaned_data)
        if not self.errors:
            self._check_audience(self.cleaned_data)
        return self.cleaned_data

    def _check_conditions(self, rule: dict[str, Any]) -> None:
        start, end = rule["hours_from"], rule["hours_until"]
        if (start is None) != (end is None):
            self.add_error("hours_until", gettext("Give both hours, or neither."))
        elif start is not None and start == end:
            self.add_error("hours_until", gettext("For the whole day, leave both hours empty."))
        if rule["event"] == Alert.Kind.CUSTOM and rule["raises_alert"]:
            problem = gettext("A rule that listens for other rules' alerts can only tell of them.")
            self.add_error("raises_alert", problem)

    def _check_named_users(self, rule: dict[str, Any]) -> None:
        users, channels = rule["users"], rule["channels"]
        if len(users) > MOST_NAMED:
            self.add_error("users", gettext("Name at most %(most)d users.") % {"most": MOST_NAMED})
            return
        # One who has since left must not stop an admin from switching the rule off.
        for user in users if rule["is_active"] else []:
            if problem := _why_unreachable(user, channels, rule["office_ids"]):
                self.add_error("users", problem % {"user": user})

    def _check_audience(self, rule: dict[str, Any]) -> None:
        parties, channels = rule["parties"], rule["channels"]
        has_people = bool(parties or rule["users"])
        if has_people and not channels:
            self.add_error("channels", gettext("Choose how these people are told."))
        elif channels and not has_people:
            self.add_error("parties", gettext("Choose who is told, or name some users."))
        elif not (has_people or rule["webhook"] or rule["raises_alert"]):
            problem = gettext(
                "This rule would tell nobody. Choose who hears of it and how, choose a webhook, "
                "or let it raise an alert of its own."
            )
            self.add_error(None, problem)
        elif Party.ENFORCEMENT in parties and channels == [Channel.POP_UP]:
            problem = gettext("An enforcement unit has no login for pop-ups. Add SMS or e-mail.")
            self.add_error("channels", problem)
        elif _only_repeats_our_own_text(rule):
            problem = gettext(
                "VLTS already texts the permit holder of this event, so the rule would tell "
                "nobody. Add another person or channel, or let it raise an alert of its own."
            )
            self.add_error(None, problem)


def _why_unreachable(user: User, channels: list[str], office_ids: list[int]) -> str:
    if not user.is_active:
        return gettext("%(user)s is disabled.")
    is_limited = user.is_official and not user.statewide
    if user.role == Role.AGENCY or (is_limited and not user.office_ids):
        return gettext("%(user)s may see no vehicle, and so would never be told.")
    if is_limited and office_ids and user.office_ids.isdisjoint(office_ids):
        return gettext("%(user)s covers none of these offices, and so would never be told.")
    mobile, email = contact_of(user)
    ways: dict[str, object] = {Channel.POP_UP: True, Channel.SMS: mobile, Channel.EMAIL: email}
    if channels and not any(ways[channel] for channel in channels):
        return gettext("%(user)s has no mobile number or e-mail address for the chosen channels.")
    return ""


def _only_repeats_our_own_text(rule: dict[str, Any]) -> bool:
    does_more = rule["users"] or rule["webhook"] or rule["raises_alert"] or rule["includes_late"]
    is_only_text = (rule["parties"], rule["channels"]) == ([Party.PERMIT_HOLDER], [Channel.SMS])
    return rule["event"] in TEXTED_ANYWAY and is_only_text and not does_more
