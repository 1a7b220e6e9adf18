"""Reads what a map asks for, from its socket or through the API."""

import math
from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers

from registry.models import Office, Vehicle
from tracking.live.areas import TOWN_RADIUS_KM, Area, area_of, district_outline, town_outline
from tracking.live.picture import MICRODEGREES, STATUSES, Status
from tracking.live.selecting import View
from tracking.models import District, Town

CLOSEST_ZOOM = 18
FASTEST_KMH = 300
LARGEST_ID = 2**31 - 1
LONGEST_NAME = 100


class NumberField(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        number = super().to_internal_value(data)
        if not math.isfinite(number):
            self.fail("invalid")
        return number


def _speed(help_text: str) -> NumberField:
    return NumberField(min_value=0, max_value=FASTEST_KMH, required=False, help_text=help_text)


def _name(help_text: str) -> serializers.CharField:
    return serializers.CharField(max_length=LONGEST_NAME, required=False, help_text=help_text)


class ViewSerializer(serializers.Serializer[Any]):
    south = NumberField(min_value=-90, max_value=90, default=-90)
    west = NumberField(min_value=-180, max_value=180, default=-180)
    north = NumberField(min_value=-90, max_value=90, default=90)
    east = NumberField(min_value=-180, max_value=180, default=180)
    zoom = serializers.IntegerField(
        min_value=0,
        max_value=CLOSEST_ZOOM,
        default=CLOSEST_ZOOM,
        help_text="A web map's zoom level. It is lowered if the viewport is too large for it.",
    )
    category = serializers.ChoiceField(Vehicle.Category.choices, required=False)
    office = _name("An office's code.")
    owner = serializers.IntegerField(
        min_value=1, max_value=LARGEST_ID, required=False, help_text="An id from map/owners/."
    )
    status = serializers.ChoiceField([status.value for status in STATUSES], required=False)
    min_speed = _speed("In km/h, at the last fix.")
    max_speed = _speed("In km/h, at the last fix.")
    district = _name("A district's name.")
    town = _name(f"A town's name, for the vehicles within {TOWN_RADIUS_KM} km of it.")
    follow = _name("A vehicle's number. It is given wherever it is, whatever the filters.")

    def validate_office(self, code: str) -> int:
        if office := Office.objects.filter(code__iexact=code).first():
            return office.pk
        raise serializers.ValidationError(_("No office has this code."))

    def validate_district(self, name: str) -> Area:
        if district := District.objects.filter(name__iexact=name).first():
            return area_of(district_outline(district))
        raise serializers.ValidationError(_("No district has this name."))

    def validate_town(self, name: str) -> Area:
        if town := Town.objects.filter(name__iexact=name).order_by("-population").first():
            return area_of(town_outline(town))
        raise serializers.ValidationError(_("No town has this name."))

    def validate_follow(self, number: str) -> int | None:
        """An unknown number is no error, which would tell it from another user's vehicle."""
        return Vehicle.objects.numbered(number).values_list("pk", flat=True).first()

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["south"] > attrs["north"] or attrs["west"] > attrs["east"]:
            raise serializers.ValidationError(_("South must be below north, and west below east."))
        if attrs.get("min_speed", 0) > attrs.get("max_speed", FASTEST_KMH):
            raise serializers.ValidationError(_("The lowest speed is above the highest."))
        if "district" in attrs and "town" in attrs:
            raise serializers.ValidationError(_("Give a district or a town, not both."))
        return attrs


def view_from(asked: Any) -> View:
    """Raises the REST framework's ValidationError. A blank value counts as none."""
    if hasattr(asked, "items"):
        asked = {name: value for name, value in asked.items() if value not in ("", None)}
    query = ViewSerializer(data=asked)
    query.is_valid(raise_exception=True)
    given = query.validated_data
    return View(
        south=round(given["south"] * MICRODEGREES),
        west=round(given["west"] * MICRODEGREES),
        north=round(given["north"] * MICRODEGREES),
        east=round(given["east"] * MICRODEGREES),
        zoom=given["zoom"],
        category=given.get("category"),
        office_id=given.get("office"),
        owner_id=given.get("owner"),
        status=Status(given["status"]) if "status" in given else None,
        min_speed_kmh=given.get("min_speed"),
        max_speed_kmh=given.get("max_speed"),
        area=given.get("district") or given.get("town"),
        followed_id=given.get("follow"),
    )
