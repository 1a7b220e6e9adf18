from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from registry.fields import LONGEST_TYPED
from registry.identifiers import clean_imei, clean_sim_number
from registry.models import DeviceModel, User


class RegistrationForm(forms.Form):
    imei = forms.CharField(label="IMEI", max_length=LONGEST_TYPED)
    model = forms.ModelChoiceField(
        DeviceModel.objects.none(), label=_("Device model"), empty_label=None
    )
    sim = forms.CharField(
        label=_("SIM number"),
        max_length=LONGEST_TYPED,
        required=False,
        help_text=_("Optional, but ACTV and HCHK go by SMS and need it."),
    )

    def __init__(self, *args: Any, user: User) -> None:
        super().__init__(*args)
        choice = self.fields["model"]
        assert isinstance(choice, forms.ModelChoiceField)
        choice.queryset = DeviceModel.objects.filter(manufacturer_id=user.manufacturer_id or 0)

    def clean_imei(self) -> str:
        return clean_imei(self.cleaned_data["imei"])

    def clean_sim(self) -> str:
        typed = self.cleaned_data["sim"]
        return clean_sim_number(typed) if typed else ""
