"""Reads the placemarks of KML and KMZ as GeoJSON features."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _
from lxml import etree

from registry.sheets.csv_files import decode
from registry.uploads import MEGABYTE
from tracking.places.geojson import MapFileError

LARGEST_UNZIPPED_MB = 20
DECLARATION = re.compile(r"\A\s*<\?xml[^>]{0,200}>")
DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding=["'](?!utf)([\w-]+)""", re.I)
BROKEN_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)
SHAPES = ("Point", "LineString", "LinearRing", "Polygon", "Track")

Element = etree._Element


def kml_in_zip(content: bytes) -> bytes | None:
    """None if it is some other kind of zip."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = [name for name in archive.namelist() if not name.startswith("__MACOSX/")]
            names = [name for name in names if name.lower().endswith(".kml")]
            if len(names) > 1:
                raise MapFileError(_("The file holds several KML files. Unzip it and import each."))
            if not names:
                return None
            with archive.open(names[0]) as member:
                kml = member.read(LARGEST_UNZIPPED_MB * MEGABYTE + 1)
    except BROKEN_ZIP:
        raise MapFileError(_("The file is damaged or has a password. Save it again.")) from None
    if len(kml) > LARGEST_UNZIPPED_MB * MEGABYTE:
        raise MapFileError(
            _("The file unzips to more than %(most)s MB. Split it.") % {"most": LARGEST_UNZIPPED_MB}
        )
    return kml


def placemarks_in(content: bytes) -> list[dict[str, Any]]:
    root = _parse(_text_of(content))
    if root.find(".//{*}NetworkLink") is not None:
        raise MapFileError(
            _(
                "The file links to a map on the internet, which is never fetched. "
                "In My Maps, export it again without “Keep data up to date”."
            )
        )
    features = [_feature(placemark) for placemark in root.iter("{*}Placemark")]
    if not features:
        raise MapFileError(_("The file holds no KML placemarks."))
    return features


def _text_of(content: bytes) -> str:
    """An editor that saves in UTF-16 leaves the declaration as it was, so a mark comes first."""
    if declared := DECLARED_ENCODING.match(content):
        try:
            return content.decode(declared[1].decode())
        except (LookupError, ValueError):
            pass
    return decode(content)[0]


def _parse(text: str) -> Element:
    # Recovery is only for prefixes that were never declared, as some GIS exports leave them.
    parser = etree.XMLParser(
        resolve_entities=False,
        no_network=True,
        remove_comments=True,
        recover=True,
        encoding="utf-8",
    )
    try:
        root = etree.fromstring(DECLARATION.sub("", text).encode(errors="replace"), parser)
    except etree.XMLSyntaxError:
        root = None
    if root is not None and root.getroottree().docinfo.doctype:
        raise MapFileError(_("The file has a DOCTYPE, which KML never needs. Remove it."))
    for fault in parser.error_log.filter_from_errors():
        if fault.domain_name != "NAMESPACE":
            facts = {"line": fault.line, "fault": fault.message.strip()}
            raise MapFileError(_("The file is not sound KML. Line %(line)s: %(fault)s") % facts)
    if root is None:
        raise MapFileError(_("The file holds no KML placemarks."))
    return root


def _feature(placemark: Element) -> dict[str, Any]:
    properties = {
        data.get("name", ""): data.findtext("{*}value") or data.text or ""
        for data in placemark.iter("{*}Data", "{*}SimpleData")
    }
    if name := placemark.findtext("{*}name", "").strip():
        properties["name"] = name
    folder = next(placemark.iterancestors("{*}Folder", "{*}Document"), None)
    return {
        "properties": properties,
        "folder": "" if folder is None else folder.findtext("{*}name", ""),
        "geometry": {"geometries": list(_geometries(placemark))},
    }


def _geometries(parent: Element) -> Iterator[dict[str, Any]]:
    for group in parent.iterchildren("{*}MultiGeometry", "{*}MultiTrack"):
        yield from _geometries(group)
    for element in parent.iterchildren(*(f"{{*}}{name}" for name in SHAPES)):
        kind, lists = etree.QName(element).localname, _coordinates(element)
        if kind == "Track":
            track = [(coord.text or "").split() for coord in element.iter("{*}coord")]
            yield {"type": "LineString", "coordinates": track}
        elif kind == "Polygon":
            outer = _coordinates(element, "{*}outerBoundaryIs//")
            holes = _coordinates(element, "{*}innerBoundaryIs//")
            yield {"type": "Polygon", "coordinates": (outer or [[]]) + holes}
        elif kind == "LinearRing":
            yield {"type": "Polygon", "coordinates": lists}
        elif kind == "LineString":
            yield {"type": "MultiLineString", "coordinates": lists}
        else:
            yield {"type": "MultiPoint", "coordinates": lists[0] if lists else []}


def _coordinates(element: Element, path: str = "") -> list[list[list[str]]]:
    """Spaces part the corners, but people also type them after commas."""
    texts = [
        " ".join((each.text or "").split()) for each in element.findall(f"{path}{{*}}coordinates")
    ]
    return [[corner.split(",") for corner in re.sub(" ?, ?", ",", text).split()] for text in texts]
