from django import forms
from django.utils.translation import gettext_lazy as _

from registry.tagging.forms import LONGEST_TYPED, CodeForm

CODE = CodeForm.base_fields["code"]


class UntagForm(forms.Form):
    reason = forms.CharField(label=_("Why it is removed"), max_length=400)


class FitterUntagForm(UntagForm):
    code = CODE


class SimForm(forms.Form):
    iccid = forms.CharField(label=_("New ICCID"), max_length=LONGEST_TYPED)
    sim1 = forms.CharField(label=_("First number"), max_length=LONGEST_TYPED)
    sim2 = forms.CharField(label=_("Second number"), max_length=LONGEST_TYPED, required=False)
    valid_until = forms.DateField(label=_("Valid until"), widget=forms.DateInput({"type": "date"}))


class TransferForm(forms.Form):
    mobile = forms.CharField(label=_("New owner's mobile"), max_length=LONGEST_TYPED)
    name = forms.CharField(label=_("New owner's name"), max_length=150)
    address = forms.CharField(label=_("Address"), max_length=300, required=False)
    code = CODE
