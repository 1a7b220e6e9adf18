import pytest
from auditlog.models import LogEntry
from django.core.exceptions import ValidationError

from tests.tracking.places import files
from tests.tracking.places.files import BOW_TIE, HOLE, SQUARE, collection, feature, kml, placemark
from tracking.geofences.importing import read_outlines
from tracking.models import Geofence

AREA = files.polygon(SQUARE, HOLE)
KML = kml(placemark("Tést", AREA))
GEOJSON = collection(feature("Polygon", [SQUARE, HOLE], Name="Tést"))
LINE = f"<LineString>{files.coordinates(SQUARE[:3])}</LineString>"
UNCLOSED_WITH_HEIGHTS = [[[*SQUARE[0], 1500, 0], *SQUARE[1:-1]], HOLE[:-1]]
SAME_AREA = {
    "kml": KML,
    "mark": KML.encode("utf-8-sig"),
    "utf-16 that says utf-8": KML.encode("utf-16"),
    "latin-1": KML.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
    "blank first line": f"\r\n{KML}",
    "old namespace": KML.replace("www.opengis.net/kml/2.2", "earth.google.com/kml/2.1"),
    "undeclared prefix": KML.replace("<Document>", '<Document xsi:schemaLocation="a b">'),
    "spaces after commas": KML.replace(",", ", "),
    "name as cdata": kml(placemark("<![CDATA[ Tést\n]]>", AREA)),
    "unclosed": kml(placemark("Tést", files.polygon(SQUARE[:-1], HOLE[:-1]))),
    "label point": kml(placemark("Tést", f"<MultiGeometry>{files.point()}{AREA}</MultiGeometry>")),
    "kmz": files.zipped({"doc.kml": KML, "__MACOSX/._doc.kml": "x", "images/a.png": "x"}),
    "geojson": GEOJSON,
    "geojson in utf-16": GEOJSON.encode("utf-16"),
    "geojson with heights": collection(
        feature("MultiPolygon", [UNCLOSED_WITH_HEIGHTS], name="Tést")
    ),
}


def read(content, radius_m=None):
    outlines = read_outlines(files.upload(content).read(), "test", radius_m, 200)
    return [fields for _, fields in outlines.found]


@pytest.mark.parametrize("content", SAME_AREA.values(), ids=SAME_AREA)
def test_a_file_reads_the_same_however_it_was_saved(content):
    [fence] = read(content)
    assert fence["name"] == "Tést"
    assert fence["geometry"] == {"type": "Polygon", "coordinates": [SQUARE, HOLE]}


def test_each_geometry_becomes_its_shape():
    track = "<gx:Track><gx:coord>91 25 0</gx:coord><gx:coord>91.1 25 0</gx:coord></gx:Track>"
    data = '<ExtendedData><SchemaData><SimpleData name="Radius">750.0</SimpleData></SchemaData>'
    own = placemark("Own", f"{data}</ExtendedData>{files.point()}")
    content = kml(
        placemark("", LINE), placemark("Drive", track), placemark("Pin", files.point()), own
    )
    assert [(each["name"], each["shape"], each["reach_m"]) for each in read(content, 90)] == [
        ("test 1", "route", 200),
        ("Drive", "route", 200),
        ("Pin", "circle", 90),
        ("Own", "circle", 750),
    ]


def test_parts_that_overlap_are_merged():
    overlapping = [[lon + 0.05, lat] for lon, lat in SQUARE]
    [fence] = read(collection(feature("MultiPolygon", [[SQUARE], [overlapping]])))
    assert (fence["geometry"]["type"], fence["west"], fence["east"]) == ("Polygon", 91.8, 91.95)


REFUSED = {
    "must be GeoJSON, KML or KMZ": files.zipped({"zones.shp": "x"}),
    "damaged": files.zipped({"doc.kml": KML})[:-30],
    "unzips to more than 20 MB": files.zipped({"doc.kml": " " * 21 * 2**20}),
    "several KML files": files.zipped({"a.kml": KML, "b.kml": KML}),
    "not sound KML. Line": KML[:-40],
    "DOCTYPE": KML.replace("<kml", '<!DOCTYPE kml [<!ENTITY a "b">]><kml').replace("Tést", "&a;"),
    "never fetched": kml("<NetworkLink><Link><href>other.kml</href></Link></NetworkLink>"),
    "no KML placemarks": "<gpx/>",
    "not GeoJSON": GEOJSON[:-5],
    "only points": kml(placemark("Pin", files.point())),
    "mixes areas and lines": kml(placemark("", f"<MultiGeometry>{AREA}{LINE}</MultiGeometry>")),
    "no readable geometry": kml(placemark("Note", "")),
    "plain number of metres": collection(feature("Point", [91, 25], radius="2 km")),
    "outside India, at 25.50000, 9.19000": collection(
        feature("LineString", [[91, 25], [9.19, 25.5]])
    ),
    "1001 shapes": collection(*[feature("Polygon", [SQUARE])] * 1001),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_file_that_cannot_be_used_names_the_cause(cause):
    with pytest.raises(ValidationError, match=cause):
        read(REFUSED[cause])


def test_each_bad_shape_is_named_and_nothing_is_imported(client, admin):
    rings = {
        "Good": SQUARE,
        "Bow": BOW_TIE,
        "Swapped": [corner[::-1] for corner in SQUARE],
        "UTM": [[lon * 4000, lat * 110_000] for lon, lat in SQUARE],
    }
    content = kml(*(placemark(name, files.polygon(ring)) for name, ring in rings.items()))
    form = {"purpose": "restricted", "all_vehicles": "on", "corridor_m": 200}
    page = client.post("/geofences/import/", form | {"file": files.upload(content)}).text
    assert "Shape 2 (Bow): The outline crosses itself at 25.55000, 91.85000" in page
    assert "Shape 3 (Swapped): Its coordinates are swapped" in page
    assert "Shape 4 (UTM): Its coordinates are projected" in page
    assert not Geofence.objects.exists()


def test_an_import_binds_and_audits_each_shape_once(client, admin, bus):
    def send():
        content = kml(
            placemark("Area", AREA), placemark("Way", LINE), placemark("End", files.point())
        )
        terms = {"purpose": "permitted", "vehicles": [bus.vehicle.number]}
        return client.post("/api/v1/geofences/import/", terms | {"file": files.upload(content)})

    assert send().json()["points_left_out"] == 1
    assert "Shape 2 (Way): It exists already" in send().text
    assert [(each.name, each.purpose, each.is_active) for each in bus.vehicle.geofences.all()] == [
        ("Area", "permitted", True),
        ("Way", "permitted", True),
    ]
    assert [entry.actor for entry in LogEntry.objects.get_for_model(Geofence)] == [admin, admin]
