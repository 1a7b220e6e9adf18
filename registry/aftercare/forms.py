from django import forms

from registry.tagging.forms import LONGEST_TYPED, CodeForm

CODE = CodeForm.base_fields["code"]


class UntagForm(forms.Form):
    reason = forms.CharField(label="Why it is removed", max_length=400)


class FitterUntagForm(UntagForm):
    code = CODE


class SimForm(forms.Form):
    iccid = forms.CharField(label="New ICCID", max_length=LONGEST_TYPED)
    sim1 = forms.CharField(label="First number", max_length=LONGEST_TYPED)
    sim2 = forms.CharField(label="Second number", max_length=LONGEST_TYPED, required=False)
    valid_until = forms.DateField(widget=forms.DateInput({"type": "date"}))


class TransferForm(forms.Form):
    mobile = forms.CharField(label="New owner's mobile", max_length=LONGEST_TYPED)
    name = forms.CharField(label="New owner's name", max_length=150)
    address = forms.CharField(label="Address", max_length=300, required=False)
    code = CODE
