from collections.abc import Callable
from typing import Any, Self, TypeVar

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from registry.fields import LONGEST_TYPED
from tracking.models.points_of_interest import PointOfInterest
from tracking.places.typed import clean_degrees, clean_phone

Result = TypeVar("Result")


class ActionForm(forms.Form):
    """Hands its values to an action, and shows the action's refusal beside the fields."""

    refusal: ValidationError | None = None

    @classmethod
    def of(cls, request: HttpRequest, initial: dict[str, Any] | None = None) -> Self:
        return (
            cls(request.POST, request.FILES) if request.method == "POST" else cls(initial=initial)
        )

    def perform(self, action: Callable[..., Result]) -> Result | None:
        if not self.is_valid():
            return None
        try:
            return action(**self.cleaned_data)
        except ValidationError as error:
            self.refusal = error
            for field, errors in error.update_error_dict({}).items():
                self.add_error(field if field in self.fields else None, ValidationError(errors))
            return None


def _of_model(name: str, **options: Any) -> Any:
    field: Any = PointOfInterest._meta.get_field(name)
    return field.formfield(**options)


class PlaceForm(ActionForm):
    name = _of_model("name")
    kind = _of_model("kind")
    lat = forms.CharField(label=_("Latitude"), max_length=LONGEST_TYPED)
    lon = forms.CharField(label=_("Longitude"), max_length=LONGEST_TYPED)
    phone = _of_model("phone")
    mobile = _of_model("mobile")
    email = _of_model("email")

    def clean_lat(self) -> float:
        return clean_degrees(self.cleaned_data["lat"])

    def clean_lon(self) -> float:
        return clean_degrees(self.cleaned_data["lon"])

    def clean_phone(self) -> str:
        return clean_phone(typed) if (typed := self.cleaned_data["phone"]) else ""


class PlaceImportForm(ActionForm):
    file = forms.FileField(
        label=_("File"),
        help_text=_("GeoJSON, KML, KMZ, CSV or XLSX: up to 10 MB and 10,000 places."),
    )
    kind = forms.ChoiceField(
        label=_("Kind of them all"),
        choices=[("", _("As the file says")), *PointOfInterest.Kind.choices],
        required=False,
    )
