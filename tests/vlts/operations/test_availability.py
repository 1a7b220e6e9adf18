import csv
from datetime import datetime, timedelta

import pytest
import time_machine

from registry.days import IST
from registry.models import Role
from tests.support import cast
from vlts.models.operations import Drill, Fault, Pulse, Uptime
from vlts.operations.availability import Period, read_record, record_minute
from vlts.operations.pulses import note_pulse

START = datetime(2026, 1, 31, 23, 50, tzinfo=IST)


def at(minute, second=30):
    return time_machine.travel(START + timedelta(minutes=minute, seconds=second), tick=False)


@pytest.fixture
def a_bad_midnight(db):
    """Up from 23:50, failing from 23:57 to 00:04, and with no record since 00:10."""
    for minute in range(20):
        with at(minute):
            note_pulse(Pulse.Of.WEB)
            sent_at = START + timedelta(minutes=minute, seconds=20)
            if 7 <= minute < 14:
                Drill.objects.create(token=minute, sent_at=sent_at, fault=Fault.NO_CASE)
            else:
                record_minute(sent_at)
                record_minute(sent_at)
    with at(25):
        yield


def test_the_auditors_file_has_ist_months_days_and_every_outage(client, a_bad_midnight):
    client.force_login(cast.user(Role.ADMIN))
    text = client.get("/status/availability.csv").content.decode("utf-8-sig")
    no_record = Fault.NO_RECORD.label
    assert list(csv.reader(text.splitlines()))[1:] == [
        ["Month", "2026-01", "", "10", "3", "70.00", "No", ""],
        ["Month", "2026-02", "", "15", "9", "40.00", "No", ""],
        ["Day", "2026-01-31", "", "10", "3", "70.00", "No", ""],
        ["Day", "2026-02-01", "", "15", "9", "40.00", "No", ""],
        ["Outage", "2026-01-31 23:57", "2026-02-01 00:04", "7", "7", "", "", "No case was opened"],
        ["Outage, not over", "2026-02-01 00:10", "2026-02-01 00:15", "5", "5", "", "", no_record],
    ]
    assert Uptime.objects.count() == 2


def test_the_page_and_the_api_give_the_same_record(client, a_bad_midnight):
    client.force_login(cast.user(Role.ADMIN))
    january = client.get("/status/availability/?month=2026-01").text
    assert "70.00%" in january
    assert "No case was opened" in january
    assert "Not over" not in january
    assert "Not over" in client.get("/status/availability/").text
    assert client.get("/status/availability/?month=soon").status_code == 404
    record = client.get("/api/v1/availability/").json()
    assert [month["percent"] for month in record["months"]] == [70, 40]
    assert record["outages"][0]["start"] == "2026-01-31T18:27:00Z"


def test_a_minute_with_no_web_process_is_down(db):
    with at(0):
        note_pulse(Pulse.Of.WEB)
        record_minute(START)
    with at(1):
        sent_at = START + timedelta(minutes=1)
        Drill.objects.create(token="a", sent_at=sent_at, delay_s=0.1)
        record_minute(sent_at)
    with at(2):
        assert [(each.minutes, each.fault) for each in read_record().outages] == [(1, "no_web")]


@pytest.mark.parametrize(("down", "percent", "meets"), [(432, 99.0, True), (433, 98.99, False)])
def test_a_near_miss_is_not_rounded_up(down, percent, meets):
    month = Period(START.date(), 43_200, down)
    assert (month.percent, month.meets_target) == (percent, meets)
