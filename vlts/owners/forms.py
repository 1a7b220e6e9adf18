from django import forms
from django.utils.translation import gettext_lazy as _

from registry.aftercare.crew import LONGEST_NAME
from registry.fields import LONGEST_TYPED
from registry.models import CrewMember
from tracking.models.shares import LONGEST_LABEL
from vlts.owners.shares import Duration

CLOCK = forms.TimeInput({"type": "time"})


class CrewForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=LONGEST_NAME)
    mobile = forms.CharField(
        label=_("Mobile number"), max_length=LONGEST_TYPED, widget=forms.TextInput({"type": "tel"})
    )
    duty = forms.ChoiceField(
        label=_("Duty"),
        choices=CrewMember.Duty.choices,
        initial=CrewMember.Duty.DRIVER,
        widget=forms.RadioSelect,
    )


class ShareForm(forms.Form):
    label = forms.CharField(
        label=_("Who is it for?"),
        max_length=LONGEST_LABEL,
        help_text=_("Such as “Parents, morning run”. Only you see this."),
    )
    hours = forms.TypedChoiceField(
        label=_("How long should it work?"),
        choices=Duration.choices,
        coerce=int,
        initial=Duration.DAY,
    )
    daily_from = forms.TimeField(label=_("Each day from"), required=False, widget=CLOCK)
    daily_until = forms.TimeField(
        label=_("Each day until"),
        required=False,
        widget=CLOCK,
        help_text=_(
            "Outside these hours the link shows no position. Leave both empty for all day."
        ),
    )
