"""The wizard's questions. The actions check the answers, for pages and API alike."""

from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from registry.models.tagging import Tagging, TaggingPhoto
from registry.tagging.identifying import DETAILS
from registry.tagging.installing import INSTALLATION, fewest_buttons

LONGEST_TYPED = 40
CAPITALS = forms.TextInput({"autocapitalize": "characters", "autocomplete": "off"})


class DeviceForm(forms.Form):
    imei = forms.CharField(
        label="IMEI",
        max_length=LONGEST_TYPED,
        help_text=_("From the device's label. Type its last digits to pick from your stock."),
        widget=forms.TextInput({"inputmode": "numeric", "list": "stock", "autocomplete": "off"}),
    )
    standby = forms.BooleanField(
        label=_("It is a standby, while the vehicle's own device is repaired"), required=False
    )


class VehicleForm(forms.Form):
    number = forms.CharField(
        label=_("Registration number"), required=False, max_length=LONGEST_TYPED, widget=CAPITALS
    )
    chassis = forms.CharField(
        label=_("Chassis number"),
        required=False,
        max_length=LONGEST_TYPED,
        widget=CAPITALS,
        help_text=_("Only for a new vehicle that has no plate yet."),
    )
    by_hand = forms.BooleanField(
        label=_("VAHAN cannot find it: enter the details by hand, for the RTO to verify"),
        required=False,
    )


class MobileForm(forms.Form):
    mobile = forms.CharField(
        label=_("Owner's mobile"), max_length=LONGEST_TYPED, widget=forms.TextInput({"type": "tel"})
    )


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Code that the owner received"),
        max_length=12,
        widget=forms.TextInput({"inputmode": "numeric", "autocomplete": "off"}),
    )


class ApprovalForm(forms.Form):
    verified = forms.BooleanField(required=False)


class ReturnForm(forms.Form):
    reason = forms.CharField(
        label=_("What the fitter must correct"), max_length=500, widget=forms.Textarea({"rows": 2})
    )


class PlateForm(forms.Form):
    number = forms.CharField(
        label=_("Registration number"), max_length=LONGEST_TYPED, widget=CAPITALS
    )


class StepForm(forms.Form):
    """Asks for those of a tagging's fields that neither VAHAN nor our own record has given."""

    asks: list[str]

    def __init__(self, tagging: Tagging, *args: Any) -> None:
        names = [name for name in self.asks if name not in tagging.given]
        super().__init__(*args)
        self.initial = forms.model_to_dict(tagging, names)
        self.fields = forms.fields_for_model(Tagging, names) if names else {}
        for name, field in self.fields.items():
            if hint := tagging.masked.get(name):
                field.help_text = gettext("VAHAN has %(hint)s.") % {"hint": hint}
            if isinstance(field, forms.DateField):
                field.widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")


class DetailsForm(StepForm):
    asks = DETAILS


class InstallationForm(StepForm):
    asks = INSTALLATION

    def __init__(self, tagging: Tagging, *args: Any) -> None:
        super().__init__(tagging, *args)
        kind = tagging.get_category_display().lower()
        self.fields["buttons"].help_text = gettext("A %(kind)s needs %(fewest)s or more.") % {
            "kind": kind,
            "fewest": fewest_buttons(tagging),
        }
        for name in ("permit_number", "permit_valid_from", "permit_valid_until"):
            self.fields[name].required = bool(tagging.number)


class PhotosForm(forms.Form):
    def __init__(self, tagging: Tagging, *args: Any) -> None:
        super().__init__(*args)
        taken = set(tagging.photos.values_list("subject", flat=True))
        for subject, label in TaggingPhoto.Subject.choices:
            self.fields[subject] = forms.FileField(
                label=label,
                required=subject not in taken,
                help_text=gettext("✓ Taken. Choose another to replace it.")
                if subject in taken
                else "",
                widget=forms.FileInput({"accept": "image/jpeg,image/png"}),
            )
