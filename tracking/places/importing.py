"""Points of interest from a map file or a sheet: all of them, or none."""

import re
from copy import copy
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.core.validators import validate_email
from django.db import transaction
from django.utils.translation import gettext as _

from registry.identifiers import clean_mobile
from registry.models import User
from registry.sheets import Column, Problem, Sheet, digits, read_sheet, text
from registry.sheets.cells import tidy
from registry.sheets.columns import Headings
from registry.sheets.rows import clean_rows
from tracking.models.points_of_interest import CONTACT_FIELDS, PointOfInterest
from tracking.places.actions import begin_change
from tracking.places.audit import audit_import
from tracking.places.geojson import properties_of
from tracking.places.map_files import FileFeature, content_of, read_map_file, refuse_file
from tracking.places.shapes import AREAS, DECIMALS, BadShape, geometry_of
from tracking.places.typed import check_spot, clean_degrees, clean_phone

Kind = PointOfInterest.Kind

MOST_PLACES = 10_000
# Beside our own words: those of OpenStreetMap and of departments' lists.
KIND_SPELLINGS = {
    **{kind.replace("_", ""): kind for kind in Kind.values},
    **dict.fromkeys(("policestation", "policeoutpost", "outpost", "thana"), Kind.POLICE),
    **dict.fromkeys(("clinic", "phc", "chc", "healthcentre"), Kind.HOSPITAL),
    **dict.fromkeys(("fuelstation", "petrolpump"), Kind.FUEL),
    **dict.fromkeys(("busstation", "busstop"), Kind.BUS_STAND),
    "enforcementunit": Kind.ENFORCEMENT,
    "college": Kind.SCHOOL,
}


def _clean_kind(typed: str) -> str:
    word = re.sub(r"[\W_]", "", typed.lower())
    if kind := KIND_SPELLINGS.get(word) or KIND_SPELLINGS.get(word.removesuffix("s")):
        return str(kind)
    raise ValidationError(
        _("Use one of these, or choose one kind for the whole file: %(kinds)s.")
        % {"kinds": ", ".join(Kind.values)}
    )


def _clean_email(typed: str) -> str:
    validate_email(text(254)(typed))
    return typed


KIND = Column("kind", "Kind", ("type", "category", "amenity"), _clean_kind, required=True)
COLUMNS = [
    Column("name", "Name", ("title", "label", "place", "place name"), text(100), required=True),
    Column("lat", "Latitude", ("y",), clean_degrees, required=True),
    Column("lon", "Longitude", ("long", "lng", "x"), clean_degrees, required=True),
    Column("phone", "Phone", ("telephone", "landline", "contact phone"), digits(clean_phone)),
    Column("mobile", "Mobile", ("mobile phone", "contact mobile"), digits(clean_mobile)),
    Column("email", "E-mail", ("email id", "email address", "contact email"), _clean_email),
]


@dataclass(frozen=True)
class ImportedPlaces:
    added: int
    updated: int
    unchanged: int
    notes: list[str]


@transaction.atomic
def import_places(*, user: User, file: "File[Any]", kind: str = "") -> ImportedPlaces:
    """One with the same name, kind and position as a known one gives it its contact details."""
    begin_change(user)
    given, notes = read_places(content_of(file), kind)
    known = {_identity(place): place for place in PointOfInterest.objects.all()}
    new: list[PointOfInterest] = []
    changed: dict[int, tuple[PointOfInterest, PointOfInterest]] = {}
    for place in given:
        twin = known.setdefault(_identity(place), place)
        if twin is place:
            new.append(place)
        before = copy(twin)
        for field in CONTACT_FIELDS:
            setattr(twin, field, getattr(place, field) or getattr(twin, field))
        if twin.pk and any(
            getattr(before, field) != getattr(twin, field) for field in CONTACT_FIELDS
        ):
            changed.setdefault(twin.pk, (before, twin))
    PointOfInterest.objects.bulk_create(new, batch_size=1000)
    updated = [after for before, after in changed.values()]
    PointOfInterest.objects.bulk_update(updated, CONTACT_FIELDS, batch_size=200)
    audit_import([*((None, place) for place in new), *changed.values()], user, file=file.name)
    return ImportedPlaces(len(new), len(updated), len(given) - len(new) - len(updated), notes)


def _identity(place: PointOfInterest) -> tuple[object, ...]:
    return place.kind, place.name, place.lat, place.lon


def read_places(content: bytes, kind: str = "") -> tuple[list[PointOfInterest], list[str]]:
    """With notes of what was left out. A kind that is given holds for the whole file."""
    columns = COLUMNS if kind else [*COLUMNS, KIND]
    features = read_map_file(content, MOST_PLACES)
    if features is None:
        sheet = read_sheet(content, columns, most_rows=MOST_PLACES)
    else:
        sheet = _sheet_of(features, columns)
    misplaced = []
    for row in sheet.rows:
        try:
            check_spot((row.values["lat"], row.values["lon"]))
        except ValidationError as error:
            misplaced.append(Problem(row.number, error.messages[0]))
    sheet.refuse(misplaced)
    if sheet.problems:
        raise refuse_file(
            [
                features[each.row - 1].problem(each.cause) if features else str(each)
                for each in sheet.problems
            ]
        )
    rows = ({key: value or "" for key, value in row.values.items()} for row in sheet.rows)
    return [PointOfInterest(**{"kind": kind, **row}) for row in rows], sheet.notes


def _sheet_of(features: list[FileFeature], columns: list[Column]) -> Sheet:
    """A feature's properties go through the same checks as a row's cells."""
    keys = {key for feature in features for key in properties_of(feature.raw)}
    headings = Headings(columns)
    spelt: dict[str, list[str]] = {}
    for key in sorted(keys):
        if column := headings.column_for(key):
            # Its own name first, so that "name" wins over "label".
            spelt.setdefault(column.name, []).insert(0 if key == column.name else len(keys), key)
    lines, problems = {}, []
    for feature in features:
        try:
            spot = geometry_of(feature.raw, ("Point", *AREAS)).representative_point()
        except BadShape as error:
            problems.append(Problem(feature.number, str(error)))
            continue
        line = {name: feature.stated(*spellings) for name, spellings in spelt.items()}
        line["kind"] = line.get("kind") or tidy(str(feature.raw.get("folder", "")))
        lines[feature.number] = line | {
            "lat": f"{spot.y:.{DECIMALS}f}",
            "lon": f"{spot.x:.{DECIMALS}f}",
        }
    sheet = clean_rows(lines, columns)
    sheet.refuse(problems)
    return sheet
