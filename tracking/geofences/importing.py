"""Geofences from a map file: all of them, or none."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

import shapely
from django.core.exceptions import ValidationError
from django.core.files import File
from django.db import transaction
from django.utils.translation import gettext as _

from registry.models import User
from registry.sheets.cells import tidy
from tracking.geofences.actions import begin_change, check_binds, check_terms
from tracking.geofences.naming import permits_numbered, vehicles_numbered
from tracking.geofences.outlines import Shape, outline_fields, shape_of
from tracking.models import Geofence
from tracking.places.audit import audit_import
from tracking.places.geojson import LONGEST_NAME
from tracking.places.map_files import FileFeature, content_of, read_map_file, refuse_file
from tracking.places.shapes import BadShape, geometry_of

MOST_SHAPES = 1000
MOST_CORNERS_IN_ALL = 200_000
# Shapes times the vehicles and permits that each names.
MOST_BINDINGS = 50_000
USUAL_CORRIDOR_M = 200


@dataclass(frozen=True)
class Outlines:
    # The fields of each geofence, beside its feature.
    found: list[tuple[FileFeature, dict[str, Any]]]
    points_left_out: int


def read_outlines(content: bytes, stem: str, radius_m: int | None, corridor_m: int) -> Outlines:
    """Without a radius points are left out, since My Maps adds one at each end of a route."""
    features = read_map_file(content, MOST_SHAPES)
    if features is None:
        raise ValidationError(
            _("The file must be GeoJSON, KML or KMZ. Export a shapefile as one of these.")
        )
    found, problems, corners = [], [], 0
    for feature in features:
        try:
            geometry = geometry_of(feature.raw)
            corners += int(shapely.get_num_coordinates(geometry))
            if corners > MOST_CORNERS_IN_ALL:
                message = _("The file has more than %(most)s corners in all. Split it.")
                raise ValidationError(message % {"most": MOST_CORNERS_IN_ALL})
            shape = shape_of(geometry)
            usual_m = radius_m if shape == Shape.CIRCLE else corridor_m
            reach_m = 0 if shape == Shape.AREA else _reach_of(feature, usual_m)
            if reach_m is not None:
                fields = outline_fields(geometry, reach_m)
                found.append((feature, {"name": _name_of(feature, stem), **fields}))
        except BadShape as error:
            problems.append(feature.problem(error))
    if problems:
        raise refuse_file(problems)
    if not found:
        raise ValidationError({"radius_m": _("The file has only points, so give a radius.")})
    return Outlines(found, len(features) - len(found))


def _name_of(feature: FileFeature, stem: str) -> str:
    if len(feature.name) > LONGEST_NAME:
        raise BadShape(_("Its name is longer than %(most)s characters.") % {"most": LONGEST_NAME})
    return feature.name or f"{tidy(stem)[: LONGEST_NAME - 10]} {feature.number}"


def _reach_of(feature: FileFeature, usual_m: int | None) -> int | None:
    if not (stated := feature.stated("reach_m", "radius_m", "radius")):
        return usual_m
    if not (metres := re.fullmatch(r"([0-9]{1,9}(?:\.[0-9]*)?) ?m?", stated)):
        raise BadShape(_("Its radius must be a plain number of metres."))
    return round(float(metres[1]))


@transaction.atomic
def import_geofences(
    *,
    user: User,
    file: "File[Any]",
    radius_m: int | None = None,
    corridor_m: int = USUAL_CORRIDOR_M,
    vehicles: Sequence[str] = (),
    permits: Sequence[str] = (),
    **terms: Any,
) -> tuple[list[Geofence], int]:
    """Each gets the same terms. Also returns how many points were left out."""
    begin_change(user)
    pattern = Geofence(**terms)
    check_terms(pattern)
    check_binds(pattern, names_some=bool(vehicles or permits))
    named, permitted = vehicles_numbered(vehicles), permits_numbered(permits)
    outlines = read_outlines(content_of(file), PurePath(file.name or "").stem, radius_m, corridor_m)
    if len(outlines.found) * (len(named) + len(permitted)) > MOST_BINDINGS:
        message = _("Shapes times named vehicles and permits may be %(most)s. Use a category.")
        raise ValidationError(message % {"most": MOST_BINDINGS})
    _refuse_twins(outlines, pattern.purpose)
    fences = [Geofence(made_by=user, **terms, **fields) for feature, fields in outlines.found]
    Geofence.objects.bulk_create(fences, batch_size=200)
    by_vehicle, by_permit = Geofence.vehicles.through, Geofence.permits.through
    by_vehicle.objects.bulk_create(
        by_vehicle(geofence=fence, vehicle=vehicle) for fence in fences for vehicle in named
    )
    by_permit.objects.bulk_create(
        by_permit(geofence=fence, permit=permit) for fence in fences for permit in permitted
    )
    numbers = {"vehicles": list(map(str, named)), "permits": list(map(str, permitted))}
    audit_import([(None, fence) for fence in fences], user, file=file.name, **numbers)
    return fences, outlines.points_left_out


def _refuse_twins(outlines: Outlines, purpose: str) -> None:
    """A file that is sent twice would otherwise raise every alert twice."""
    same = ("name", "west", "south", "east", "north")
    known = set(Geofence.objects.filter(purpose=purpose).values_list(*same))
    twins = [
        feature.problem(_("It exists already. Edit that geofence, or rename this one."))
        for feature, fields in outlines.found
        if tuple(fields[key] for key in same) in known
    ]
    if twins:
        raise refuse_file(twins)
