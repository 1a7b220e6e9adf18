import io

import pytest
from openpyxl import load_workbook

from registry.models import Dealer, Device, Role
from registry.sheets import read_sheet
from registry.stock.columns import DEVICE_COLUMNS
from tests.registry.stock.helpers import HEADER, imei, line, sheet
from tests.registry.stock.records import routes_for
from tests.support import cast

API = "/api/v1/stock"


def post(client, path, body=None):
    return client.post(f"{API}/{path}/", body or {}, "application/json")


def record(n):
    return dict(zip(HEADER.split(","), line(n).split(","), strict=True))


def test_a_maker_uploads_confirms_allots_and_takes_back_by_page(client, maker, dealer):
    client.force_login(maker)
    page = client.post("/stock/upload/", {"file": sheet(line(1))}).url
    assert imei(1) in client.get(page).text
    assert "1 device loaded" in client.post(f"{page}confirm/", follow=True).text
    allotted = client.post(f"{page}allot/", {"dealer": dealer.pk}, follow=True)
    assert "1 device allotted to Test Dealer" in allotted.text
    assert imei(1) in client.get("/stock/?show=allotted&q=s-1").text
    client.post("/stock/move/", {"imeis": [imei(1)], "take_back": ""})
    assert Device.objects.get().dealer is None


def test_the_api_does_the_same_with_rows_or_a_file(client, maker, dealer):
    client.force_login(maker)
    by_rows = post(client, "uploads", {"rows": [record(1)]}).json()
    by_file = client.post(f"{API}/uploads/", {"file": sheet(line(2))}).json()
    for upload in (by_rows, by_file):
        assert post(client, f"uploads/{upload['id']}/confirm").json()["state"] == "loaded"
    moved = post(client, "devices/allot", {"imeis": [imei(1), imei(2)], "dealer": dealer.pk})
    assert moved.json() == {"moved": 2}
    assert post(client, "devices/take-back", {"imeis": [imei(2)]}).json() == {"moved": 1}
    [held] = client.get(f"{API}/devices/?show=allotted").json()["results"]
    assert (held["imei"], held["esim"]["valid_until"]) == (imei(1), "2035-12-31")


def test_the_api_takes_several_megabytes_of_rows(client, maker):
    client.force_login(maker)
    answer = post(client, "uploads", {"rows": [record(n) for n in range(12_000)]})
    assert (answer.status_code, answer.json()["state"]) == (201, "checking")


@pytest.mark.parametrize("body", [{}, {"rows": [1]}, {"rows": [], "kind": "x"}, [1]])
def test_a_malformed_request_is_400(client, maker, body):
    client.force_login(maker)
    assert post(client, "uploads", body).status_code == 400


@pytest.mark.parametrize("role", Role)
def test_each_role_gets_only_its_own_pages(client, dealer, role):
    client.force_login(cast.user(role, dealer=dealer, manufacturer=cast.maker()))
    supplies = role in (Role.ADMIN, Role.MANUFACTURER)
    for page in ("", "uploads/", "renewals/", "upload/", "move/"):
        may = supplies or (role == Role.DEALER and page not in ("upload/", "move/"))
        assert client.get(f"/stock/{page}").status_code == (200 if may else 403)
    if not supplies:
        assert post(client, "uploads", {"rows": [record(1)]}).status_code == 403


def test_an_outsider_finds_none_of_the_records(client, maker, dealer):
    routes = routes_for(cast.bus(dealer=dealer), {Role.MANUFACTURER: maker})
    for outsider in (
        cast.user(Role.MANUFACTURER, manufacturer=cast.maker("RIVAL")),
        cast.user(Role.DEALER, dealer=Dealer.objects.create(name="Other")),
    ):
        client.force_login(outsider)
        for route in routes:
            statuses = {client.get(route).status_code, client.post(route).status_code}
            assert statuses - {405} == {404}, route


def test_the_template_keeps_numbers_as_text_and_is_read_back(client, maker):
    client.force_login(maker)
    book = load_workbook(io.BytesIO(client.get("/stock/templates/devices.xlsx").getvalue()))
    assert book.active.column_dimensions["C"].number_format == "@"
    book.active.append(line(1).split(",")[:6])
    book.save(saved := io.BytesIO())
    read = read_sheet(saved.getvalue(), DEVICE_COLUMNS)
    assert (len(read.rows), len(read.found)) == (1, len(DEVICE_COLUMNS))
