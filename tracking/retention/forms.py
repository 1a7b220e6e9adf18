from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from registry.identifiers import clean_plate
from registry.models import User, Vehicle
from tracking.models.retention import Restoration
from tracking.retention.holds import USUAL_HOLD_DAYS
from tracking.retention.restoring import MOST_HOLD_DAYS, ask_to_restore


def _day_field(label: Any) -> forms.DateField:
    return forms.DateField(label=label, widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"))


class RestoreForm(forms.Form):
    vehicle = forms.CharField(
        label=_("Vehicle"), required=False, max_length=30, help_text=_("Leave empty for all.")
    )
    first_day = _day_field(_("From"))
    last_day = _day_field(_("To"))
    hold_days = forms.IntegerField(
        label=_("Days to keep online"),
        initial=USUAL_HOLD_DAYS,
        min_value=1,
        max_value=MOST_HOLD_DAYS,
    )

    def clean_vehicle(self) -> Vehicle | None:
        if not self.cleaned_data["vehicle"]:
            return None
        number = clean_plate(self.cleaned_data["vehicle"])
        if vehicle := Vehicle.objects.filter(number=number).first():
            return vehicle
        raise forms.ValidationError(gettext("No vehicle has the number %s.") % number)

    def submit(self, by: User | None) -> Restoration | None:
        """None if it is refused, and then the form has the reasons."""
        if self.is_valid():
            try:
                return ask_to_restore(**self.cleaned_data, by=by)
            except forms.ValidationError as error:
                self.add_error(None, error)
        return None
