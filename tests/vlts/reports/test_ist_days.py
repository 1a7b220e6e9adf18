"""Wherever the database sorts records into days, a day begins at IST midnight."""

from datetime import timedelta

from tests.support import cast
from tests.vlts.reports.helpers import alert, at, case, change, chart, rows, summary

AROUND_MIDNIGHT = [at(18, 23, 59), at(19, 0, 0), at(19, 3, 0)]


def test_alerts_and_panics_fall_on_their_ist_day(client, bus):
    for time in AROUND_MIDNIGHT:
        alert(bus, "tilt", time)
        case(bus, time)
    assert chart(client, "alerts") == {"18 Mar": [1], "19 Mar": [2]}
    assert chart(client, "sop") == {"18 Mar": [0, 1, 0], "19 Mar": [0, 2, 0]}
    assert rows(client, "sop", "group", "cases", by="day") == [("2026-03-18", 1), ("2026-03-19", 2)]
    _, recent = client.get("/api/v1/dashboard/").json().values()
    days = recent["days"][-3:-1]
    assert [(day["alerts"], day["false_panics"]) for day in days] == [(1, 1), (2, 2)]


def test_a_fitment_falls_in_its_ist_month(client):
    for time in (at(1, 0, 0) - timedelta(minutes=1), at(1, 0, 0)):
        change(cast.bus().fitment, fitted_at=time)
    assert chart(client, "installations") == {"March 2026": [1], "February 2026": [1]}


def test_uptime_leaves_out_the_ist_day_of_the_fitment(client, bus):
    change(bus.fitment, fitted_at=at(11, 0, 30))
    for day in (11, 12):
        summary(bus, day, reporting_s=3600)
    assert rows(client, "uptime", "days_heard", **{"from": "2026-03-10"}) == [(1,)]
