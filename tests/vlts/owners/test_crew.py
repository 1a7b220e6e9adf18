import pytest

from registry.aftercare.crew import MOST_CREW
from registry.contacts import people_to_call
from registry.models import Role
from tests.support import cast, frames
from tracking.live import hints

NEW = {"name": " Test  Helper ", "mobile": "+91 90003 00001", "duty": "helper"}
JSON = "application/json"


def called(bus):
    return [(str(contact), contact.mobile) for contact in people_to_call(bus.vehicle)]


def test_an_owner_adds_changes_and_removes_crew(phone, bus, page):
    driver = bus.vehicle.crew.get()
    phone.post(f"{page}crew/", NEW)
    assert driver.mobile in phone.get(f"{page}crew/{driver.pk}/").text
    phone.post(f"{page}crew/{driver.pk}/", {"name": "B", "mobile": "9000300002", "duty": "driver"})
    assert called(bus) == [("Driver B", "9000300002"), ("Helper Test Helper", "9000300001")]
    phone.post(f"{page}crew/{driver.pk}/", {"remove": ""})
    assert called(bus) == [("Helper Test Helper", "9000300001")]


def test_the_api_does_the_same(phone, bus):
    made = phone.post("/api/v1/crew/", NEW | {"vehicle": bus.vehicle.number}, JSON).json()
    url = f"/api/v1/crew/{made['id']}/"
    assert phone.put(url, NEW | {"name": "C"}, JSON).json() == made | {"name": "C"}
    assert called(bus)[1] == ("Helper C", "9000300001")
    assert phone.delete(url).status_code == 204
    assert len(phone.get(f"/api/v1/crew/?vehicle={bus.vehicle}").json()["results"]) == 1


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"mobile": "12345"}, "not a mobile number"),
        ({"name": "x" * 101}, "at most 100 characters"),
        ({"duty": "owner"}, "valid choice"),
    ],
)
def test_bad_details_are_refused_with_the_cause(phone, bus, page, wrong, cause):
    assert cause in phone.post(f"{page}crew/", NEW | wrong).text
    assert bus.vehicle.crew.count() == 1


def test_a_double_tap_adds_one_person(phone, bus, page):
    phone.post(f"{page}crew/", NEW)
    assert "has that number already" in phone.post(f"{page}crew/", NEW).text
    assert bus.vehicle.crew.count() == 2


def test_a_crew_has_a_limit(phone, bus, page):
    for number in range(MOST_CREW):
        answer = phone.post(f"{page}crew/", NEW | {"mobile": f"90003000{number:02}"})
    assert "Remove someone first" in answer.text
    assert bus.vehicle.crew.count() == MOST_CREW


@pytest.mark.parametrize("role", Role)
def test_nobody_else_changes_a_crew(client, bus, role):
    client.force_login(cast.user(role, statewide=True, owner=cast.vehicle().owner))
    before, url = called(bus), f"/api/v1/crew/{bus.vehicle.crew.get().pk}/"
    answers = [
        client.post("/api/v1/crew/", NEW | {"vehicle": bus.vehicle.number}, JSON),
        client.put(url, NEW, JSON),
        client.delete(url),
    ]
    assert {answer.status_code for answer in answers} == {404}
    assert called(bus) == before


def test_each_way_of_changing_a_crew_tells_the_open_case(
    client, phone, bus, page, feed, monkeypatch, django_capture_on_commit_callbacks
):
    feed(frames.panic(bus.imei))
    client.force_login(cast.user(Role.ADMIN))
    driver, sent = bus.vehicle.crew.get(), []
    monkeypatch.setattr(hints, "send_hint", lambda group, hint: sent.append((group, hint["case"])))
    with django_capture_on_commit_callbacks(execute=True):
        phone.post(f"{page}crew/", NEW)
        phone.put(f"/api/v1/crew/{driver.pk}/", NEW | {"mobile": "9000300002"}, JSON)
        client.post(f"/admin/registry/crewmember/{driver.pk}/delete/", {"post": "yes"})
    assert sent == [("control-room", bus.case.pk)] * 3


def test_ingest_is_prompted_to_reread_whom_to_call(phone, bus, page):
    stamp = bus.fitment.updated_at
    phone.post(f"{page}crew/", NEW)
    bus.fitment.refresh_from_db()
    assert bus.fitment.updated_at > stamp
