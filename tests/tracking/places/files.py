"""Map files, laid out as drawing programs save them."""

import io
import json
import zipfile

from django.core.files.uploadedfile import SimpleUploadedFile

SQUARE = [[91.8, 25.5], [91.9, 25.5], [91.9, 25.6], [91.8, 25.6], [91.8, 25.5]]
HOLE = [[91.84, 25.54], [91.86, 25.54], [91.85, 25.56], [91.84, 25.54]]
BOW_TIE = [SQUARE[index] for index in (0, 2, 1, 3, 0)]


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)


def coordinates(corners):
    return f"<coordinates>\n\t{' '.join(f'{lon},{lat},0' for lon, lat in corners)}\n</coordinates>"


def polygon(outer, *holes):
    rings = [("outer", outer), *(("inner", hole) for hole in holes)]
    return "<Polygon>{}</Polygon>".format(
        "".join(
            f"<{side}BoundaryIs><LinearRing>{coordinates(ring)}</LinearRing></{side}BoundaryIs>"
            for side, ring in rings
        )
    )


def point(lon=91.85, lat=25.55):
    return f"<Point>{coordinates([(lon, lat)])}</Point>"


def placemark(name, content):
    return f"<Placemark><name>{name}</name><styleUrl>#a</styleUrl>{content}</Placemark>"


def kml(*placemarks, folder="Layer 1"):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2" '
        'xmlns:gx="http://www.google.com/kml/ext/2.2"><Document><name>Test map</name>'
        f"<Folder><name>{folder}</name>{''.join(placemarks)}</Folder></Document></kml>"
    )


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def upload(content, name="test.kml"):
    return SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)
