"""Who may send what to which devices, on the pages and over REST."""

import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from registry.models import Dealer, Fitment, Role, Vehicle
from tests.support import cast, frames
from tests.tracking.commands.helpers import ack as acknowledgement
from tests.tracking.commands.helpers import collection, dispatch, feature, fresh, leased, tell
from tracking.commands.actions import send_stop
from tracking.commands.refusal import Refused
from tracking.models import Command

GET_SL = {"kind": "get", "keys": ["SL"]}
GET_SL_FORM = {"kind": "get", "keys-get": "SL"}


def api(client, path="", **given):
    return client.post(f"/api/v1/dispatches/{path}", {**GET_SL, **given}, "application/json")


def fragment(device):
    return f"/devices/{device.imei}/commands/"


def reached(user, **given):
    return set(dispatch(user, **given).commands.values_list("device__imei", flat=True))


def test_each_filter_narrows_the_set(admin, bus, lab_device, feed):
    far, rival, taxi = cast.bus("ML08"), cast.bus(made_by="RIVAL"), cast.bus(protocol="fixed_width")
    Vehicle.objects.filter(pk=taxi.vehicle.pk).update(category="taxi")
    feed(frames.report(bus.imei))
    assert reached(admin, everyone=True) == {bus.imei, far.imei, rival.imei, taxi.imei}
    assert reached(admin, office="ML08") == {far.imei}
    assert reached(admin, manufacturer="RIVAL") == {rival.imei}
    assert reached(admin, model=taxi.device.model_id) == {taxi.imei}
    assert reached(admin, category="taxi") == {taxi.imei}
    assert reached(admin, firmware="1.0.0") == {bus.imei}
    assert reached(admin, office="ML05", category="bus", manufacturer="TEST") == {bus.imei}


def test_a_pasted_list_is_read_as_people_paste_it(admin):
    a, b, c, d = (cast.bus() for _ in range(4))
    spaced = f"ml-5 t {int(b.vehicle.number[5:])}"
    pasted = f'\ufeff"{a.imei}"\r\n\r\n{spaced}; {c.imei} {d.vehicle.number}\t{a.vehicle.number},'
    assert reached(admin, devices=[pasted]) == {a.imei, b.imei, c.imei, d.imei}


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({}, "Name the devices"),
        ({"devices": []}, "Name the devices"),
        ({"devices": [","], "everyone": True}, "names no device"),
        ({"devices": ["8.61235E+14"]}, "neither a 15-digit IMEI"),
        ({"devices": ["123456789012345"]}, "known as 123456789012345"),
        ({"ofice": "ML05", "category": "bus"}, "no such field"),
        ({"firmware": "9"}, "No device"),
        ({"model": 10**30}, "does not exist"),
        ({"everyone": True, "kind": "stop_emergency"}, "not a valid choice"),
        ({"everyone": True, "hours": 0}, "greater than or equal"),
    ],
)
def test_a_bad_request_sends_nothing_and_says_why(client, admin, bus, given, cause):
    client.force_login(admin)
    response = api(client, **given)
    assert (response.status_code, cause in response.text) == (400, True)
    assert not Command.objects.exists()


def test_a_supervisor_commands_and_sees_only_their_jurisdiction(client, admin, bus):
    local, far = cast.user(Role.SUPERVISOR, ["ML05"]), cast.bus("ML08")
    theirs = tell(admin, far.device)
    assert reached(local, everyone=True) == {bus.imei}
    with pytest.raises(Refused, match="No device that you may command"):
        tell(local, far.device)
    client.force_login(local)
    assert [row["imei"] for row in client.get("/api/v1/commands/").json()["results"]] == [bus.imei]
    for url in (fragment(far.device), f"/commands/{theirs.dispatch_id}/"):
        assert client.get(url).status_code == 404
    for kind, pk in (("commands", theirs.pk), ("dispatches", theirs.dispatch_id)):
        assert client.post(f"/api/v1/{kind}/{pk}/withdraw/").status_code == 404


def test_a_manufacturer_commands_only_its_own_unfitted_test_devices(client, maker, bus, lab_device):
    since = lab_device.in_lab_since
    rivals, fitted = cast.device("RIVAL", in_lab_since=since), cast.device(in_lab_since=since)
    Fitment.objects.create(device=fitted, vehicle=cast.vehicle())
    client.force_login(maker)
    for device, status in ((bus.device, 403), (fitted, 403), (rivals, 404)):
        assert client.post(fragment(device), GET_SL_FORM).status_code == status
        assert api(client, devices=[device.imei]).status_code == 400
    assert reached(maker, everyone=True) == {lab_device.imei}
    assert "GET SL" in client.get(fragment(lab_device)).text


@pytest.mark.parametrize("role", Role)
def test_each_role_sees_and_does_only_its_part(client, admin, role):
    dealer = Dealer.objects.create(name="Test Dealer")
    bus = cast.bus(dealer=dealer)
    command = tell(admin, bus.device)
    parties = {"manufacturer": cast.maker(), "dealer": dealer, "owner": bus.vehicle.owner}
    user = cast.user(role, statewide=True, **parties)
    client.force_login(user)
    sends = role in (Role.ADMIN, Role.SUPERVISOR)
    page = client.get(fragment(bus.device)).text
    assert ("SET SL:60" in page, "Send a command" in page) == (user.is_official, sends)
    assert len(client.get("/api/v1/commands/").json()["results"]) == user.is_official
    for url in ("/commands/", "/commands/new/", f"/commands/{command.dispatch_id}/"):
        assert client.get(url).status_code == (200 if sends else 403)
    client.post(f"/commands/single/{command.pk}/withdraw/")
    assert (fresh(command).state == "withdrawn") == sends
    client.post(fragment(bus.device), GET_SL_FORM)
    api(client, everyone=True)
    assert Command.objects.count() == (3 if sends else 1)


def test_an_outsider_is_asked_to_sign_in(client, device):
    for url in ("/commands/", "/commands/new/", "/firmware/", fragment(device)):
        assert client.get(url).url.startswith("/accounts/login/")
    for name in ("commands", "dispatches", "firmware"):
        assert client.get(f"/api/v1/{name}/").status_code == 401


def test_a_stop_cannot_be_withdrawn_here(client, admin, device):
    client.force_login(admin)
    stop = send_stop(device, admin)
    assert client.post(f"/api/v1/commands/{stop.pk}/withdraw/").status_code == 403
    assert "Withdraw" not in client.get(fragment(device)).text


def test_the_api_previews_sends_follows_and_withdraws(client, supervisor, bus, feed):
    other = cast.bus()
    client.force_login(supervisor)
    preview = api(client, "preview/", office="ML05").json()
    assert preview["models"] == [{"model": "Model comma", "device_count": 2, "text": "GET SL"}]
    assert not Command.objects.exists()
    sent = api(client, office="ML05").json()
    leased(bus.device)
    feed(acknowledgement(bus.imei, SL="70"))
    after = client.post(f"/api/v1/dispatches/{sent['id']}/withdraw/").json()
    assert {name: n for name, n in after["states"].items() if n} == {"confirmed": 1, "withdrawn": 1}
    assert after["created_by"] == after["withdrawn_by"] == supervisor.username
    assert client.get("/api/v1/dispatches/").json()["results"] == [after]
    assert client.post(f"/api/v1/dispatches/{sent['id']}/withdraw/").status_code == 409
    found = client.get("/api/v1/commands/", {"dispatch": sent["id"], "state": "confirmed"}).json()
    assert [(row["imei"], row["reported"]) for row in found["results"]] == [
        (bus.imei, {"SL": "70"})
    ]
    assert client.get("/api/v1/commands/", {"imei": other.imei}).json()["results"][0]["outcome"]


def test_the_page_sends_only_what_was_reviewed(client, admin, bus):
    def submit(reviewed=""):
        return client.post("/commands/new/", {**GET_SL_FORM, "reviewed": reviewed})

    def digest(response):
        return re.search('name="reviewed" value="(.*?)"', response.text)[1]

    client.force_login(admin)
    review = submit()
    assert "This will reach 1 device<" in review.text
    cast.bus()
    again = submit(digest(review))
    assert "This will reach 2 devices" in again.text
    assert not Command.objects.exists()
    assert bus.imei in client.get(submit(digest(again))["HX-Redirect"]).text


def test_the_fragment_takes_a_geojson_file_and_shows_a_devices_words_as_text(client, admin, device):
    client.force_login(admin)
    file = SimpleUploadedFile("depot.geojson", collection(feature(id=9)).encode("utf-16"))
    form = {"kind": "geofence", "geojson_file": file, "value-SL": "left in another panel"}
    assert "Queued: Upload geofences: 9" in client.post(fragment(device), form).text
    Command.objects.update(reported={"GF": "<b>"})
    assert "GF:&lt;b&gt;" in client.get(fragment(device), {"list": ""}).text
    assert "Speed limit (SL) must" in client.post(fragment(device), {**form, "kind": "set"}).text
