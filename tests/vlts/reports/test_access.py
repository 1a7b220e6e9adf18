from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from registry.models import Dealer, Fitment, Permit, Role
from registry.models.helpdesk import Complaint
from tests.support import cast
from tests.vlts.reports.helpers import alert, at, case, change, heard, owner_of, rows, summary
from vlts.reports import reading
from vlts.reports.catalogue import REPORTS
from vlts.reports.rows import Listing

SHARED = {"installations", "uptime", "silent", "sim-expiry", "complaints"}
TRACKS = {"distance", "route", "fleet", "alerts", "alert-counts", "speed-violations"}
MAY_HAVE = {
    Role.OWNER: SHARED | TRACKS | {"permit-expiry"},
    Role.DEALER: SHARED | {"scorecard"},
    Role.MANUFACTURER: SHARED | {"scorecard"},
    Role.AGENCY: set(),
}
LISTINGS = [*SHARED, "distance", "fleet", "alerts", "speed-violations", "permit-expiry"]


def bus_in_every_report(name, office):
    bus = cast.bus(office, dealer=Dealer.objects.create(name=f"Dealer {name}"), made_by=name)
    heard(bus, days=2)
    summary(bus, 17, distance_m=1000)
    alert(bus, "overspeed", at(17))
    case(bus, at(17))
    change(bus.device.esim, valid_until=date(2026, 3, 1))
    validity = {"valid_from": date(2021, 3, 1), "valid_until": date(2026, 3, 1)}
    Permit.objects.create(vehicle=bus.vehicle, number=name, **validity)
    Complaint.objects.create(title="Made up", vehicle=bus.vehicle, **parties_of(bus))
    return bus


def parties_of(bus):
    maker = bus.device.model.manufacturer
    return {"owner": bus.vehicle.owner, "dealer": bus.fitment.dealer, "manufacturer": maker}


def user_for(bus, role):
    party = {name: firm for name, firm in parties_of(bus).items() if name == role}
    return cast.user(role, [bus.vehicle.office.code], **party)


@pytest.mark.parametrize("role", Role)
def test_each_role_has_its_own_reports_of_its_own_vehicles(client, role):
    ours, theirs = bus_in_every_report("OURS", "ML05"), bus_in_every_report("RIVAL", "ML08")
    client.force_login(user_for(ours, role))
    allowed = MAY_HAVE.get(role, set(REPORTS))
    assert {each["name"] for each in client.get("/api/v1/reports/").json()["results"]} == allowed
    for name, report in REPORTS.items():
        query = f"?vehicle={ours.vehicle}" if report.needs_vehicle else ""
        api, page = client.get(f"/api/v1/reports/{name}/{query}"), f"/reports/{name}/{query}"
        answers = [api, client.get(page), client.post(page, {"file_format": "csv"})]
        answers += [client.get(f"/reports/{name}/chart/")] if report.chart else []
        assert {each.status_code for each in answers} == {200 if name in allowed else 404}, name
        if name in allowed and role != Role.ADMIN:
            assert len(api.json()["results"]) == (0 if name == "route" else 1), name
            assert ('hx-get="chart/' in answers[1].text) == bool(report.chart), name
            shown = "".join(each.getvalue().decode() for each in answers)
            assert not any(mark in shown for mark in (theirs.vehicle.number, "RIVAL")), name
            if "vehicle" in report.filters:
                for start in ("/api/v1", ""):
                    other = client.get(f"{start}/reports/{name}/?vehicle={theirs.vehicle}")
                    assert other.status_code == 404, name
    is_official = role not in MAY_HAVE
    assert client.get("/api/v1/dashboard/").status_code == (200 if is_official else 404)
    assert client.get("/dashboard/").status_code == (200 if is_official else 403)


def test_nobody_gets_a_report_without_signing_in(client):
    client.logout()
    assert {client.get(f"/api/v1/reports/{name}/").status_code for name in REPORTS} == {401}
    assert {client.get(f"/reports/{name}/").status_code for name in REPORTS} == {302}


@pytest.mark.parametrize("role", [Role.DEALER, Role.MANUFACTURER])
def test_the_trade_sees_no_owner_no_case_and_no_rivals_earlier_device(client, role):
    bus = bus_in_every_report("OURS", "ML05")
    Fitment.objects.create(
        vehicle=bus.vehicle,
        device=cast.device("RIVAL"),
        fitted_at=at(1).replace(year=2025, month=6),
        removed_at=bus.fitment.fitted_at,
    )
    client.force_login(user_for(bus, role))
    assert rows(client, "installations", "imei") == [(bus.imei,)]
    assert not {"owner", "mobile"} & rows(client, "silent")[0].keys()
    assert not {"false_alarms", "false_alarms_per_100"} & rows(client, "scorecard")[0].keys()
    assert "False" not in client.get("/reports/scorecard/chart/").text


def test_a_new_owner_sees_nothing_from_before_the_transfer(client):
    bus = bus_in_every_report("OURS", "ML05")
    change(bus.vehicle, owned_since=at(19))
    client.force_login(owner_of(bus))
    for name in ("installations", "distance", "alerts", "alert-counts", "permit-expiry"):
        assert rows(client, name) == [], name
    assert rows(client, "fleet", "distance_km", "alerts") == [(0, 0)]
    assert rows(client, "uptime", "first_day", "days_heard") == [("2026-03-20", 0)]
    assert rows(client, "silent", "since") == [("2026-03-19T06:30:00Z",)]


def test_pages_give_every_row_once_at_a_fixed_cost(client):
    for name in "ABC":
        summary(bus_in_every_report(name, "ML05"), 18)
    for name in [*LISTINGS, "scorecard"]:
        url, paged = f"/api/v1/reports/{name}/?limit=1", []
        while url:
            with CaptureQueriesContext(connection) as for_one:
                page = client.get(url).json()
            cost, url = len(for_one), page["next"]
            paged += page["results"]
        with CaptureQueriesContext(connection) as for_all:
            assert paged == rows(client, name), name
        assert len(paged) >= 3
        assert len(for_all) == cost, name


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("from=2026-02-30", "YYYY-MM-DD"),
        ("from=2026-03-02&to=2026-03-01", "before the first"),
        ("from=2024-01-01", "at most 366 days"),
        ("to=9999-12-31", "2100"),
        ("office=XX99", "valid choice"),
        ("vehicle=%00", "Null"),
        ("cursor=made-up", "not a page"),
    ],
)
def test_a_bad_filter_is_refused_with_its_cause(client, query, cause):
    answer = client.get(f"/api/v1/reports/distance/?{query}")
    assert (answer.status_code, cause in answer.text) == (400, True)
    assert cause in client.get(f"/reports/distance/?{query}", follow=True).text


def test_a_slow_query_is_stopped_and_sent_to_the_background(client, monkeypatch):
    monkeypatch.setattr(reading, "LONGEST_QUERY_MS", 50)
    for method in ("page", "count"):
        monkeypatch.setattr(
            Listing, method, lambda *_: connection.cursor().execute("SELECT pg_sleep(9)")
        )
    assert client.get("/api/v1/reports/fleet/").status_code == 422
    assert "too long to show" in client.get("/reports/fleet/").text
    assert client.post("/reports/fleet/", {"file_format": "csv"}).url.startswith("/reports/files/")
