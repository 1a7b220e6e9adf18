"""An uploaded GeoJSON, KML or KMZ file, known by its content."""

from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.utils.translation import gettext as _

from registry.sheets.cells import tidy
from registry.uploads import MEGABYTE
from tracking.places.geojson import MapFileError, features_in, properties_of
from tracking.places.kml import kml_in_zip, placemarks_in

LARGEST_FILE_MB = 10
MOST_PROBLEMS_LISTED = 100
NAME_KEYS = ("name", "title", "label", "name:en")
# Byte-order marks, the zeros of UTF-16 and white space.
LEADING = b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"


@dataclass(frozen=True)
class FileFeature:
    # Counting from 1.
    number: int
    raw: dict[str, Any]

    def stated(self, *keys: str) -> str:
        """The first of these properties that has a value."""
        properties = properties_of(self.raw)
        values = (tidy(str(properties[key])) for key in keys if properties.get(key) is not None)
        return next(filter(None, values), "")

    @property
    def name(self) -> str:
        return self.stated(*NAME_KEYS)

    def problem(self, cause: object) -> str:
        facts = {"number": self.number, "name": self.name[:60], "cause": cause}
        if self.name:
            return _("Shape %(number)s (%(name)s): %(cause)s") % facts
        return _("Shape %(number)s: %(cause)s") % facts


def content_of(file: "File[Any]") -> bytes:
    if file.size > LARGEST_FILE_MB * MEGABYTE:
        raise ValidationError(
            _("The file is larger than %(most)s MB. Split it.") % {"most": LARGEST_FILE_MB}
        )
    content: bytes = file.read()
    return content


def read_map_file(content: bytes, most: int) -> list[FileFeature] | None:
    """None if it is no map file at all."""
    try:
        features = _features(content)
    except MapFileError as error:
        raise ValidationError(str(error)) from None
    if features is None:
        return None
    if len(features) > most:
        raise ValidationError(
            _("The file has %(count)s shapes, and the most is %(most)s. Split it.")
            % {"count": len(features), "most": most}
        )
    return [FileFeature(number, raw) for number, raw in enumerate(features, start=1)]


def _features(content: bytes) -> list[dict[str, Any]] | None:
    if content.startswith(b"PK\x03\x04"):
        kml = kml_in_zip(content)
        return None if kml is None else placemarks_in(kml)
    opening = content.lstrip(LEADING)[:1]
    if opening == b"<":
        return placemarks_in(content)
    return features_in(content, _("The file")) if opening in (b"{", b"[") else None


def refuse_file(problems: list[str]) -> ValidationError:
    listed = problems[:MOST_PROBLEMS_LISTED]
    if rest := len(problems) - len(listed):
        listed.append(_("More faults that are not listed: %(count)s.") % {"count": rest})
    return ValidationError(listed)
