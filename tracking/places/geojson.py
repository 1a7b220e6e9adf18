"""Reads a GeoJSON file as people save it, or says which feature is wrong and why."""

import gzip
import json
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _
from shapely.geometry.base import BaseGeometry

from tracking.places.shapes import BadShape, geometry_of

LARGEST_FILE_BYTES = 50 * 1024 * 1024
LONGEST_NAME = 100
NAME_KEYS = ("name", "district", "dtname", "district_name", "dist_name", "town")


class MapFileError(Exception):
    pass


@dataclass(frozen=True)
class Feature:
    name: str
    geometry: BaseGeometry
    # With keys in lower case.
    properties: dict[str, Any]


def read_features(path: Path) -> list[dict[str, Any]]:
    try:
        with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as file:
            content = file.read(LARGEST_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise MapFileError(f"{path} cannot be read: {error}") from None
    if len(content) > LARGEST_FILE_BYTES:
        raise MapFileError(f"{path} is larger than 50 MB. Simplify its shapes first.")
    return features_in(content, str(path))


def features_in(content: bytes | str, source: str) -> list[dict[str, Any]]:
    try:
        # From bytes, json detects UTF-8, UTF-16 and UTF-32, with or without a byte-order mark.
        document = json.loads(content.lstrip("\ufeff") if isinstance(content, str) else content)
    except UnicodeDecodeError:
        raise MapFileError(
            _("%(file)s is not Unicode text. Save it as UTF-8.") % {"file": source}
        ) from None
    except (ValueError, RecursionError) as error:
        raise MapFileError(
            _("%(file)s is not GeoJSON: %(fault)s") % {"file": source, "fault": error}
        ) from None
    if isinstance(document, dict):
        if "coordinates" in document or "geometries" in document:
            return [{"geometry": document}]
        features = [document] if document.get("type") == "Feature" else document.get("features")
        if isinstance(features, list) and features and all(isinstance(f, dict) for f in features):
            return features
    raise MapFileError(_("%(file)s holds no GeoJSON features.") % {"file": source})


def parse_feature(raw: dict[str, Any], types: tuple[str, ...], name_key: str = "") -> Feature:
    """Raises ValueError with words that follow "feature 3"."""
    properties = properties_of(raw)
    keys = (name_key.lower(),) if name_key else NAME_KEYS
    name = " ".join(str(next((properties[key] for key in keys if properties.get(key)), "")).split())
    if not name or len(name) > LONGEST_NAME or not name.isprintable():
        raise ValueError(
            f"needs a name of up to {LONGEST_NAME} characters in the property {' or '.join(keys)}. "
            "Choose another property with --name-property"
        )
    try:
        geometry = geometry_of(raw, types)
    except BadShape as error:
        raise ValueError(f"({name}): {str(error).removesuffix('.')}") from None
    return Feature(name.title() if name.isupper() else name, geometry, properties)


def properties_of(raw: dict[str, Any]) -> dict[str, Any]:
    given = raw.get("properties")
    pairs = given.items() if isinstance(given, dict) else ()
    return {key.strip().lower(): value for key, value in pairs}
