from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from registry.models import Vehicle
from tracking.geofences.corner_lists import corners_as_text, geometry_from_text
from tracking.geofences.importing import USUAL_CORRIDOR_M
from tracking.geofences.naming import MOST_NAMED, numbers_in
from tracking.geofences.outlines import MOST_CORNERS
from tracking.models import Geofence
from tracking.models.geofences import LEAST_REACH_M, MOST_REACH_M
from tracking.places.forms import ActionForm


def _lines(label: Any, help_text: Any, longest: int, rows: int = 2) -> forms.CharField:
    widget = forms.Textarea({"rows": rows, "spellcheck": "false"})
    return forms.CharField(
        label=label, help_text=help_text, max_length=longest, required=False, widget=widget
    )


def _metres(label: Any, **options: Any) -> forms.IntegerField:
    return forms.IntegerField(
        label=label, min_value=LEAST_REACH_M, max_value=MOST_REACH_M, **options
    )


def _hour(label: Any) -> forms.TimeField:
    widget = forms.TimeInput({"type": "time"}, format="%H:%M")
    return forms.TimeField(label=label, required=False, widget=widget)


class TermsForm(ActionForm):
    """Whom a geofence binds, and to what."""

    purpose = forms.ChoiceField(
        label=_("Purpose"),
        choices=Geofence.Purpose.choices,
        initial=Geofence.Purpose.ZONE,
        widget=forms.RadioSelect,
    )
    on_entry = forms.BooleanField(label=_("Alert on entry"), required=False)
    on_exit = forms.BooleanField(label=_("Alert on exit"), required=False)
    speed_limit_kmh = forms.IntegerField(
        label=_("Speed limit inside (km/h)"), min_value=5, max_value=200, required=False
    )
    hours_from = _hour(_("From (IST)"))
    hours_until = _hour(_("Until (IST)"))
    all_vehicles = forms.BooleanField(label=_("All vehicles in the state"), required=False)
    categories = forms.MultipleChoiceField(
        label=_("Categories"),
        choices=Vehicle.Category.choices,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    vehicles = _lines(
        _("Registration numbers"), _("Type or paste up to 5,000, a line each."), MOST_NAMED * 20
    )
    permits = _lines(
        _("Permit numbers"), _("A permit binds its vehicle while it is valid."), MOST_NAMED * 42
    )

    def clean_vehicles(self) -> list[str]:
        return numbers_in(self.cleaned_data["vehicles"])

    def clean_permits(self) -> list[str]:
        return numbers_in(self.cleaned_data["permits"])


class GeofenceForm(TermsForm):
    name = forms.CharField(label=_("Name"), max_length=100)
    shape = forms.ChoiceField(
        label=_("Shape"),
        choices=Geofence.Shape.choices,
        initial=Geofence.Shape.AREA,
        widget=forms.RadioSelect,
    )
    reach_m = _metres(
        _("Radius, or reach to each side (m)"), initial=USUAL_CORRIDOR_M, required=False
    )
    geometry = _lines(
        _("Coordinates"),
        _(
            "Latitude, longitude: a corner on each line, up to 5,000. An empty line starts "
            "another part, and the line “hole” starts a hole."
        ),
        MOST_CORNERS * 45,
        rows=5,
    )

    def clean(self) -> None:
        given = self.cleaned_data
        shape = given.pop("shape", None)
        if shape and "geometry" in given:
            try:
                given["geometry"] = geometry_from_text(given["geometry"], shape)
            except ValidationError as error:
                self.add_error("geometry", error)

    @classmethod
    def initial_of(cls, fence: Geofence) -> dict[str, Any]:
        return {field: getattr(fence, field) for field in cls.base_fields} | {
            "reach_m": fence.reach_m or USUAL_CORRIDOR_M,
            "geometry": corners_as_text(fence.geometry),
            "vehicles": "\n".join(fence.vehicles.values_list("number", flat=True)),
            "permits": "\n".join(fence.permits.values_list("number", flat=True)),
        }


class ImportForm(TermsForm):
    file = forms.FileField(
        label=_("File"),
        help_text=_("GeoJSON, KML or KMZ: up to 10 MB and 1,000 shapes of 5,000 corners."),
    )
    radius_m = _metres(
        _("Radius of points (m)"),
        help_text=_("If this is empty, points with no radius of their own are left out."),
        required=False,
    )
    corridor_m = _metres(_("Reach to each side of lines (m)"), initial=USUAL_CORRIDOR_M)
