import json

import pytest
from django.core.management import CommandError, call_command

from tracking.models import District, Town
from tracking.places.gazetteer import describe_place
from tracking.places.loading import follow_state

RING = [[91, 25], [92, 25], [92, 26], [91, 26], [91, 25]]


def collection(properties, ring=RING):
    geometry = {"type": "Polygon", "coordinates": [ring]}
    feature = {"type": "Feature", "properties": properties, "geometry": geometry}
    return json.dumps({"type": "FeatureCollection", "features": [feature]}, ensure_ascii=False)


@pytest.mark.parametrize(
    ("point", "words"),
    [
        ((25.512, 92.276), "12 km NE of Jowai, West Jaintia Hills"),
        ((25.514, 90.202), "Tura, West Garo Hills"),
        ((26.35, 91.877), "50 km N of Nongpoh, outside Meghalaya"),
    ],
)
def test_a_position_reads_as_distance_and_bearing_from_a_town(meghalaya, point, words):
    assert describe_place(*point) == words


def test_with_no_map_a_position_reads_as_its_coordinates(db):
    assert describe_place(25.5, 91.8) == "25.50000, 91.80000"


def test_the_bundled_map_serves_any_state(db, settings):
    settings.STATE_NAME = "kerala"
    call_command("load_map")
    assert District.objects.count() == 14
    settings.STATE_NAME = "Atlantis"
    with pytest.raises(CommandError, match="VLTS_STATE_NAME"):
        call_command("load_map")


def test_a_bundled_map_follows_a_corrected_state_name_but_a_sites_own_stays(meghalaya):
    follow_state("Kerala")
    assert (District.objects.count(), Town.objects.filter(name="Shillong").count()) == (14, 0)
    District.objects.update(credit="Survey of India")
    follow_state("Atlantis")
    assert District.objects.count() == 14


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_sites_own_boundaries_replace_the_bundled_ones(meghalaya, tmp_path, encoding):
    file = tmp_path / "districts.geojson"
    file.write_text(collection({"DISTRICT ": " TÉST  HILLS"}), encoding)
    call_command("load_map", districts=file, credit="Our survey")
    assert list(District.objects.values_list("name", "credit")) == [("Tést Hills", "Our survey")]
    assert Town.objects.count() == 19


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("name,lat", "not GeoJSON"),
        ("[]", "no GeoJSON features"),
        (collection({"code": 7}), "feature 1 needs a name"),
        (collection({"name": "A"}, [point[::-1] for point in RING]), "longitude then latitude"),
        (collection({"name": "A"}, [[91, 25]]), "no readable geometry"),
    ],
)
def test_a_bad_file_names_its_fault_and_leaves_the_map_as_it_was(
    meghalaya, tmp_path, content, cause
):
    file = tmp_path / "districts.geojson"
    file.write_text(content)
    with pytest.raises(CommandError, match=cause):
        call_command("load_map", districts=file)
    assert District.objects.count() == 12


def test_only_the_demo_offers_foreign_tiles_and_they_start_off(
    client, operator, meghalaya, settings
):
    client.force_login(operator)
    base = client.get("/map/base/").json()
    assert (base["tiles"], "indicative" in base["credits"][0]) == ([], True)
    settings.SANDBOX_URL, settings.MAP_TILE_URL = "http://127.0.0.1:1", "/tiles/{z}/{x}/{y}.png"
    tiles = client.get("/map/base/").json()["tiles"]
    assert [("openstreetmap" in layer["url"], layer["on"]) for layer in tiles] == [
        (True, False),
        (False, True),
    ]
