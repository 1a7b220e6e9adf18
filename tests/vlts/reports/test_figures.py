"""Each report against values worked out by hand."""

from datetime import date, timedelta

from django.core.files.base import ContentFile

from registry.models import Dealer, Fitment, Permit, Role
from registry.models.helpdesk import Complaint
from registry.models.tagging import Tagging
from registry.vahan.extracts import load_extracts, submit_extract
from tests.support import cast
from tests.vlts.reports.helpers import NOW, alert, at, case, change, chart, heard, rows, summary
from tracking.models.health import Outage
from vlts.reports import dashboard

SPAN = {"from": "2026-03-10", "to": "2026-03-13"}


def complaint(bus, opened_at, hours=None):
    return Complaint.objects.create(
        title="Made up",
        vehicle=bus.vehicle,
        device=bus.device,
        opened_at=opened_at,
        due_at=opened_at + timedelta(hours=48),
        state="resolved" if hours else "open",
        resolved_at=opened_at + timedelta(hours=hours) if hours else None,
    )


def test_installations_are_those_of_the_ist_days_asked_for(client):
    times = [at(9, 23, 59), at(10, 0, 0), at(13, 23, 59), at(14, 0, 0)]
    buses = [cast.bus() for _ in times]
    for bus, time in zip(buses, times, strict=True):
        change(bus.fitment, fitted_at=time)
    assert rows(client, "installations", "imei", "fitted_at", **SPAN) == [
        (buses[2].imei, "2026-03-13T18:29:00Z"),
        (buses[1].imei, "2026-03-09T18:30:00Z"),
    ]
    assert chart(client, "installations", **SPAN) == {"March 2026": [2]}


def test_uptime_is_a_share_of_the_whole_days_since_fitting(client, bus):
    newcomer, unheard = cast.bus(), cast.bus()
    change(newcomer.fitment, fitted_at=at(11))
    for day, hours in ((9, 24), (10, 24), (11, 12)):
        summary(bus, day, reporting_s=hours * 3600)
    for day in (11, 12):
        summary(newcomer, day, reporting_s=6 * 3600)
    assert rows(client, "uptime", "imei", "days_heard", "uptime_percent", **SPAN) == [
        (bus.imei, 2, 37.5),
        (newcomer.imei, 1, 12.5),
        (unheard.imei, 0, 0),
    ]
    assert chart(client, "uptime", **SPAN) == {"10 Mar": [1], "11 Mar": [1], "12 Mar": [1]}


def test_todays_uptime_is_counted_only_up_to_now(client, bus):
    summary(bus, 20, reporting_s=9 * 3600)
    assert rows(client, "uptime", "uptime_percent", **{"from": "2026-03-20"}) == [(75,)]


def test_silence_is_listed_by_its_length(client):
    for hours in (23, 25, 3 * 24, 8 * 24, 31 * 24):
        heard(cast.bus(), hours=hours)
    found = {days: rows(client, "silent", "days", days=days) for days in (1, 3, 7, 30)}
    assert found == {
        1: [(1,), (3,), (8,), (31,)],
        3: [(3,), (8,), (31,)],
        7: [(8,), (31,)],
        30: [(31,)],
    }
    assert list(chart(client, "silent").values()) == [[4], [3], [2], [1]]


def test_a_device_never_heard_is_silent_since_its_fitment(client, bus):
    change(bus.fitment, fitted_at=at(16))
    change(cast.bus().fitment, fitted_at=at(19, 13))
    change(cast.bus().fitment, removed_at=at(19))
    assert rows(client, "silent", "imei", "since", "days") == [
        (bus.imei, "2026-03-16T06:30:00Z", 4)
    ]
    assert chart(client, "silent") == {"1 day or more": [1], "3 days or more": [1]}


def test_a_sale_does_not_shorten_a_silence_for_the_devices_maker(client, bus):
    heard(bus, days=40)
    change(bus.vehicle, owned_since=at(19))
    client.force_login(cast.user(Role.MANUFACTURER, manufacturer=bus.device.model.manufacturer))
    assert rows(client, "silent", "days", days=30) == [(40,)]


def test_an_outage_of_the_centre_is_not_a_vehicles_silence(client, bus):
    heard(bus, hours=25)
    Outage.objects.create(cause="ingest", started_at=at(20, 1), ended_at=at(20, 3))
    assert rows(client, "silent") == []


def test_alerts_are_counted_by_type_and_listed_newest_first(client, bus, meghalaya):
    alert(bus, "tilt", at(9, 23, 59))
    alert(bus, "tilt", at(10, 0), count=3, acknowledged_at=NOW)
    alert(bus, "tilt", at(11), count=2)
    alert(cast.bus(), "tilt", at(12))
    alert(bus, "box_opened", at(13), lat=25.569, lon=91.883)
    keys = ("kind", "alerts", "vehicles", "reports", "acknowledged")
    assert rows(client, "alert-counts", *keys, **SPAN) == [
        ("tilt", 3, 2, 6, 1),
        ("box_opened", 1, 1, 1, 0),
    ]
    assert chart(client, "alert-counts", **SPAN) == {"Tilt": [3], "Box opened": [1]}
    assert rows(client, "alerts", "count", kind="tilt", **SPAN) == [(1,), (2,), (3,)]
    assert chart(client, "alerts", kind="box_opened", **SPAN) == {"13 Mar": [1]}
    assert rows(client, "alerts", **SPAN)[0]["place"].startswith("Shillong")


def test_a_speed_violation_says_by_how_much_and_for_how_long(client, bus):
    alert(bus, "overspeed", at(10), 90, speed_kmh=88.5, speed_limit_kmh=70)
    alert(bus, "geofence_overspeed", at(11), name="School", speed_kmh=41, speed_limit_kmh=25)
    alert(bus, "overspeed", at(12))
    alert(bus, "harsh_braking", at(12))
    assert rows(client, "speed-violations", "zone", "over_kmh", "duration_s", **SPAN) == [
        ("", None, 0),
        ("School", 16, 0),
        ("", 18.5, 90),
    ]


def test_the_fleet_summary_adds_up_each_vehicles_days(client, bus):
    cast.bus()
    summary(bus, 9, distance_m=999_000, trips=9, top_speed_kmh=99)
    summary(bus, 10, distance_m=12_340, moving_s=1800, trips=2, top_speed_kmh=61)
    summary(bus, 11, distance_m=30_000, moving_s=3600, trips=1, top_speed_kmh=55)
    summary(bus, 12)
    alert(bus, "tilt", at(11))
    keys = ("days_run", "distance_km", "moving_h", "trips", "top_speed_kmh", "alerts")
    assert rows(client, "fleet", *keys, **SPAN) == [
        (2, 42.34, 1.5, 3, 61, 1),
        (0, 0, 0, 0, None, 0),
    ]
    assert chart(client, "fleet", **SPAN) == {"10 Mar": [1], "11 Mar": [1]}
    assert chart(client, "distance", **SPAN) == {"10 Mar": [12.34], "11 Mar": [30]}


def test_coverage_counts_each_vehicle_that_needs_a_device_once(client, bus):
    cast.vehicle(), cast.bus("ML08")
    extract = f"""Registration number,Chassis number,Vehicle class,Status,Permit number,Office code
        {bus.vehicle.number},MADEUP001,Bus,ACTIVE,,
        ML05X0001,MADEUP002,Motor Cab,ACTIVE,,
        ML05X0002,MADEUP003,Motor Cab,ACTIVE,,8
        ML05X0003,MADEUP004,Motor Cab,SCRAPPED,,
        ML05X0004,MADEUP005,Motor Car,ACTIVE,,
        ML05X0005,MADEUP006,Ambulance,ACTIVE,P/1,"""
    submit_extract([ContentFile(extract.encode(), "made-up.csv")], by=None)
    load_extracts()
    keys = ("group", "registered", "fitted", "percent")
    by_office = [("ML05 Office ML05", 4, 1, 25), ("ML08 Office ML08", 2, 1, 50)]
    assert rows(client, "coverage", *keys) == by_office
    assert rows(client, "coverage", *keys, by="category") == [
        ("Bus", 3, 2, 66.7),
        ("Other", 1, 0, 0),
        ("Taxi", 2, 0, 0),
    ]
    client.force_login(cast.user(Role.RTO, ["ML08"]))
    assert rows(client, "coverage", *keys) == by_office[1:]
    assert rows(client, "coverage", office="ML05") == []


def test_sims_and_permits_are_listed_by_their_last_day(client, bus):
    renewed = cast.bus()
    change(bus.device.esim, valid_until=date(2026, 3, 27))
    change(renewed.device.esim, valid_until=date(2026, 3, 19))
    for number, (holder, until) in enumerate(
        [(bus, date(2026, 3, 20)), (renewed, date(2026, 3, 1)), (renewed, date(2031, 3, 1))]
    ):
        Permit.objects.create(
            vehicle=holder.vehicle,
            number=str(number),
            valid_from=date(2021, 1, 1),
            valid_until=until,
        )
    assert rows(client, "sim-expiry", "days_left", within=7) == [(-1,), (7,)]
    assert rows(client, "sim-expiry", "imei", within=-1) == [(renewed.imei,)]
    assert rows(client, "permit-expiry", "permit", "days_left") == [("0", 0)]
    assert rows(client, "permit-expiry", within=-1) == []


def test_complaints_are_judged_against_the_48_hours(client, bus):
    for day, hours in ((10, 48), (11, 48.5), (17, None), (19, None)):
        complaint(bus, at(day), hours)
    assert rows(client, "complaints", "outcome", "hours") == [
        ("open", 24),
        ("overdue", 72),
        ("late", 48.5),
        ("in_time", 48),
    ]
    assert rows(client, "complaints", "hours", outcome="late") == [(48.5,)]
    assert list(chart(client, "complaints").values()) == [[1]] * 4


def test_reopening_a_complaint_does_not_wipe_out_a_missed_deadline(client, bus):
    reopened = complaint(bus, at(10), 100)
    reopened.entries.create(kind="escalated", text="Made up")
    change(reopened, due_at=at(16))
    assert rows(client, "complaints", "outcome", "hours") == [("late", 100)]


def month_of_cases(bus, operator, supervisor):
    garo = cast.bus("ML08")
    change(garo.vehicle.office, district="West Garo Hills")
    first = case(bus, at(10), call=1, close=3, claimed_by=operator)
    first.timeline.create(kind="call_answered", at=at(10, 12, 2), text="The second call")
    case(bus, at(11), "device_fault", call=2, close=4, claimed_by=operator)
    case(garo, at(11), "help_arrived", call=6, forward=7, close=25, claimed_by=operator)
    case(garo, at(12), "help_arrived", forward=0.5, close=20, claimed_by=supervisor)
    case(bus, at(12), "test", call=9, claimed_by=operator)
    case(bus, at(20, 11, 50), "", close=None)


def test_sop_performance_gives_medians_and_breaches(client, bus, operator, supervisor):
    month_of_cases(bus, operator, supervisor)
    keys = ("cases", "genuine", "false", "false_percent", "forwarded")
    keys += ("first_call_min", "forward_min", "closure_min", "late_responses", "late_closures")
    assert rows(client, "sop", *keys) == [
        (3, 1, 2, 66.7, 1, 2, 7, 4, 1, 1),
        (1, 1, 0, 0, 1, None, 0.5, 20, 0, 0),
        (1, 0, 0, None, 0, None, None, None, 1, 0),
    ]
    assert rows(client, "sop", "group", "cases", "closure_min", by="district") == [
        ("Not stated", 3, 3.5),
        ("West Garo Hills", 2, 22.5),
    ]
    assert rows(client, "sop", "cases", "first_call_min", by="all") == [(5, 2)]
    assert rows(client, "sop", "group", by="day")[0] == ("2026-03-10",)
    assert chart(client, "sop")["11 Mar"] == [1, 1, 0]


def test_fitters_trials_are_no_part_of_sop_performance(client, bus, operator):
    trial = Tagging.objects.create(device=bus.device, started_by=operator)
    case(bus, at(10), call=1)
    case(bus, at(11), "fitment_issue", call=9, close=30, test_of=trial)
    case(bus, at(12), "", close=None, test_of=trial)
    keys = ("cases", "false", "first_call_min", "late_responses", "late_closures")
    assert rows(client, "sop", *keys, by="all") == [(1, 1, 1, 0, 0)]
    assert chart(client, "sop") == {"10 Mar": [0, 1, 0]}
    assert rows(client, "scorecard", "false_alarms") == [(1,)]
    now, recent = client.get("/api/v1/dashboard/").json().values()
    assert (now["open_panics"], recent["panics"]["cases"]) == (0, 1)


def test_the_scorecard_gives_rates_and_blames_the_device_of_the_time(client):
    dealer = Dealer.objects.create(name="Test Dealer")
    good = [cast.bus(made_by="GOOD", dealer=dealer) for _ in range(3)]
    poor, replaced = cast.bus(made_by="POOR"), cast.bus(made_by="POOR")
    for day in (10, 11):
        case(replaced, at(day))
        complaint(replaced, at(day), 1)
    change(replaced.fitment, removed_at=at(12))
    Fitment.objects.create(
        vehicle=replaced.vehicle, device=cast.device("GOOD"), dealer=dealer, fitted_at=at(12)
    )
    case(poor, at(13), "fitment_issue")
    case(good[0], at(13))
    case(good[0], at(14), "help_arrived")
    heard(poor, days=2)
    for bus in good:
        heard(bus, minutes=1)
    keys = ("group", "devices", "false_alarms_per_100", "silent_percent", "faults_per_100")
    assert rows(client, "scorecard", *keys) == [
        ("Maker POOR", 2, 150, 100, 100),
        ("Maker GOOD", 4, 25, 25, 0),
    ]
    assert rows(client, "scorecard", *keys, by="dealer")[1] == ("Test Dealer", 4, 25, 25, 0)
    assert chart(client, "scorecard", by="model")["Model comma, Maker POOR"] == [150]


def test_a_makers_own_scorecard_keeps_the_devices_that_a_rival_replaced(client):
    _, replaced = cast.bus(made_by="POOR"), cast.bus(made_by="POOR")
    maker = replaced.device.model.manufacturer
    change(complaint(replaced, at(10), 1), manufacturer=maker)
    change(replaced.fitment, removed_at=at(12))
    Fitment.objects.create(vehicle=replaced.vehicle, device=cast.device("GOOD"), fitted_at=at(12))
    client.force_login(cast.user(Role.MANUFACTURER, manufacturer=maker))
    assert rows(client, "scorecard", "group", "devices", "faults_per_100") == [
        ("Maker POOR", 2, 50)
    ]


def test_the_dashboard_sums_up_the_officials_jurisdiction(client, bus, operator, supervisor):
    month_of_cases(bus, operator, supervisor)
    cast.vehicle()
    heard(bus, minutes=9)
    heard(cast.bus(), days=4)
    summary(bus, 19)
    alert(bus, "tilt", at(19))
    complaint(bus, at(17))
    now, recent = client.get("/api/v1/dashboard/").json().values()
    names = "registered fitted reporting never_heard silent_3d silent_7d open_panics"
    assert [now[name] for name in [*names.split(), "overdue_complaints"]] == [
        4,
        3,
        1,
        1,
        2,
        1,
        1,
        1,
    ]
    assert (recent["panics"]["first_call_min"], recent["alerts"]) == (2, {"tilt": 1})
    assert (recent["days"][-2]["vehicles_heard"], recent["days"][-2]["alerts"]) == (1, 1)
    assert "75.0%" in client.get("/dashboard/").text
    client.force_login(cast.user(Role.RTO, ["ML08"]))
    now, recent = client.get("/api/v1/dashboard/").json().values()
    assert (now["registered"], now["open_panics"], now["overdue_complaints"]) == (1, 0, 0)
    assert (recent["panics"]["cases"], recent["alerts"]) == (2, {})


def test_a_large_fleets_dashboard_comes_from_the_worker(client, bus, clock, monkeypatch):
    monkeypatch.setattr(dashboard, "LARGEST_SMALL_FLEET", 0)
    assert "being worked out" in client.get("/dashboard/").text
    seen = []
    for _ in range(3):
        dashboard.refresh_due()
        seen.append(client.get("/api/v1/dashboard/").json()["now"]["fitted"])
        cast.bus()
        clock.shift(40)
    assert seen == [1, 1, 3]
    assert "3 fitted of 3" in client.get("/dashboard/").text
    client.force_login(cast.user(Role.RTO, ["ML08"]))
    client.get("/dashboard/")
    dashboard.refresh_due()
    assert client.get("/api/v1/dashboard/").json()["now"]["fitted"] == 0
