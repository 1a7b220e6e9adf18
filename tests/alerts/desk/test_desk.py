from datetime import UTC, datetime, timedelta

import pytest
from django.utils import timezone

from alerts.desk.waiting import waiting_for
from alerts.models.alerts import Alert, AlertNote
from registry.models import Role
from tests.support import cast

# 23:50 on 9 March in IST.
BEGAN = datetime(2026, 3, 9, 18, 20, tzinfo=UTC)


def alert_of(vehicle, kind="tilt", minutes=0, **fields):
    began = BEGAN + timedelta(minutes=minutes)
    fields = {"first_at": began, "last_at": began, "lat": 25.5, "lon": 91.8} | fields
    return Alert.objects.create(vehicle=vehicle, kind=kind, **fields)


@pytest.fixture
def alert(bus):
    return alert_of(bus.vehicle)


@pytest.fixture
def desk(client, operator):
    client.force_login(operator)
    return client


def test_the_page_and_the_api_filter_alike(desk, operator, alert):
    now = timezone.now()
    other = alert_of(cast.vehicle("ML08"), "overspeed", 20, late=True, is_minor=True, ended_at=now)
    other.acknowledged_at, other.acknowledged_by = now, operator
    other.save()
    for query, expected in {
        "": [other, alert],
        "kind=overspeed": [other],
        "kind=critical": [alert],
        "state=waiting": [alert],
        "state=acknowledged": [other],
        "state=open": [other, alert],
        "state=ongoing": [alert],
        "state=closed": [],
        f"vehicle={alert.vehicle.number.lower()}": [alert],
        "vehicle=nothing": [],
        "office=ML08": [other],
        "late=true": [other],
        "late=false": [alert],
        "to=2026-03-09": [alert],
        "from=2026-03-10": [other],
    }.items():
        assert desk.get(f"/alerts/?{query}").context["alerts"] == expected, query
        listed = desk.get(f"/api/v1/alerts/?{query}").json()["results"]
        assert [row["id"] for row in listed] == [one.pk for one in expected], query


@pytest.mark.parametrize(
    "query", ["kind=x", "from=soon", "to=9999-12-31", "before=1", "vehicle=%00", "office=%00"]
)
def test_a_bad_filter_is_named(desk, alert, query):
    field = query.partition("=")[0]
    assert list(desk.get(f"/alerts/?{query}").context["form"].errors) == [field]
    answer = desk.get(f"/api/v1/alerts/?{query}")
    assert (answer.status_code, list(answer.json())) == (400, [field])


def test_pages_miss_and_repeat_none_of_the_same_second(desk, bus):
    made = [alert_of(bus.vehicle) for _ in range(52)]
    first = desk.get("/alerts/").context
    alert_of(bus.vehicle, minutes=1)
    second = desk.get("/alerts/", {"before": first["older"]}).context
    assert (first["alerts"] + second["alerts"], second["older"]) == (made[::-1], "")


def test_the_first_to_acknowledge_and_to_close_stay_on_record(desk, operator, supervisor, alert):
    url = f"/api/v1/alerts/{alert.pk}/"
    assert desk.post(f"{url}acknowledge/").json()["state"] == "acknowledged"
    desk.force_login(supervisor)
    desk.post(f"{url}close/", {"note": "Mended"}, "application/json")
    desk.force_login(operator)
    shown = desk.post(f"{url}close/").json()
    assert (shown["acknowledged_by"], shown["closed_by"]) == (
        operator.username,
        supervisor.username,
    )
    assert [(note["author"], note["text"]) for note in shown["notes"]] == [
        (supervisor.username, "Mended")
    ]


def test_bulk_work_leaves_out_another_offices_alerts(client, bus, alert):
    ids = [alert.pk, alert_of(bus.vehicle).pk, alert_of(cast.vehicle("ML08")).pk]
    client.force_login(cast.user(Role.RTO, ["ML05"]))
    answer = client.post("/api/v1/alerts/acknowledge/", {"ids": ids}, "application/json")
    assert answer.json() == {"changed": 2}
    page = client.post("/alerts/?kind=tilt", {"ids": ids, "action": "close", "note": "Done"})
    assert (page.url, AlertNote.objects.count()) == ("/alerts/?kind=tilt", 2)
    assert [one.state for one in Alert.objects.order_by("pk")] == ["closed", "closed", "waiting"]


@pytest.mark.parametrize("role", Role)
def test_only_staff_act_and_owners_only_read(client, bus, alert, role):
    links = {"owner": bus.vehicle.owner, "manufacturer": bus.device.model.manufacturer}
    user = cast.user(role, ["ML05"], **links)
    client.force_login(user)
    page = client.get(f"/alerts/{alert.pk}/").status_code
    closing = client.post(f"/api/v1/alerts/{alert.pk}/close/").status_code
    staff = dict.fromkeys(["operator", "supervisor", "admin", "rto"], (200, 200))
    assert (page, closing) == (staff | {"owner": (200, 403)}).get(role, (403, 404))


def test_an_owner_sees_no_staff_note_and_nothing_from_before_a_transfer(desk, operator, bus, alert):
    desk.post(f"/alerts/{alert.pk}/", {"action": "close", "note": "<b>Suspect</b>"})
    assert "&lt;b&gt;Suspect" in desk.get(f"/alerts/{alert.pk}/").text
    desk.force_login(cast.user(Role.OWNER, owner=bus.vehicle.owner))
    for url in ("/alerts/", f"/alerts/{alert.pk}/", "/api/v1/alerts/"):
        text = desk.get(url).text
        assert bus.vehicle.number in text
        assert "Suspect" not in text
        assert operator.username not in text
    bus.vehicle.owned_since = BEGAN + timedelta(seconds=1)
    bus.vehicle.save()
    assert desk.get(f"/alerts/{alert.pk}/").status_code == 404
    assert desk.get("/api/v1/alerts/").json()["results"] == []


@pytest.mark.parametrize(
    ("sent", "reason"),
    [
        ({"action": "note", "note": " "}, "Write the note first"),
        ({"action": "close", "note": "x" * 1001}, "up to 1000 characters"),
        ({"action": "close", "ids": []}, "Choose from 1 to 500"),
        ({"action": "burn"}, "burn is not one of the available choices"),
    ],
)
def test_a_bad_step_says_why_and_changes_nothing(desk, alert, sent, reason):
    assert reason in desk.post("/alerts/", {"ids": [alert.pk]} | sent).text
    assert (Alert.objects.get().state, AlertNote.objects.count()) == ("waiting", 0)


def test_the_home_page_counts_what_waits_in_the_users_offices(bus, alert):
    alert_of(bus.vehicle, "no_data")
    alert_of(cast.vehicle("ML08"))
    assert [line.count for line in waiting_for(cast.user(Role.RTO, ["ML05"]))] == [1, 2]
    assert waiting_for(cast.user(Role.OWNER, owner=bus.vehicle.owner)) == []


def test_admin_finds_alerts_and_refuses_half_a_span_of_hours(client, alert):
    client.force_login(cast.user(Role.ADMIN))
    found = client.get("/admin/alerts/alert/", {"q": alert.vehicle.number.lower()})
    assert list(found.context["cl"].result_list) == [alert]
    assert "dwell time" in client.get("/admin/alerts/alertsettings/", follow=True).text.lower()
    half = {"category": "bus", "hours_from": "06:00"}
    assert "two different times" in client.post("/admin/alerts/categorylimit/add/", half).text
