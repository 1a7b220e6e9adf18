"""Files that are made in the background, and mailed on a schedule."""

from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

import pytest
from django.db import connections

from ersslink import outbox
from ersslink.models import Message
from registry.models import Role
from tests.ersslink import test_email
from tests.support import cast
from tests.vlts.reports.helpers import at, change, owner_of, summary
from vlts.models.reports import ReportRun, ReportSchedule
from vlts.reports import mail, making, runs, schedules
from vlts.reports.files import writing

listener = test_email.listener


def order(client, route="report-runs", **given):
    given = {"report": "distance", "file_format": "csv"} | given
    return client.post(f"/api/v1/{route}/", given, "application/json")


def work():
    schedules.order_due()
    making.make_unfinished(making.make_file)


@contextmanager
def another_worker_holding(*turns):
    twin = connections.create_connection("default")
    for turn in turns:
        twin.cursor().execute("SELECT pg_advisory_lock(hashtext(%s))", [turn])
    yield
    twin.cursor().execute("SELECT pg_advisory_unlock_all()")
    twin.close()


@pytest.fixture
def rto(client):
    user = cast.user(Role.RTO, ["ML05"], email="rto@example.org")
    client.force_login(user)
    return user


@pytest.fixture
def mailed(settings, mailoutbox):
    settings.EMAIL_HOST = "127.0.0.1"

    def deliver():
        for message in Message.objects.filter(link="report_mail"):
            outbox.deliver(message.pk)
        return mailoutbox

    return deliver


def test_a_run_gives_its_file_to_its_user_alone_until_it_expires(client, bus, clock, rto, operator):
    summary(bus, 19, distance_m=4200)
    url = f"/api/v1/report-runs/{order(client).json()['id']}/"
    assert client.get(f"{url}file/").status_code == 404
    work()
    run = client.get(url).json()
    assert (run["state"], run["rows_done"], run["row_count"]) == ("ready", 1, 1)
    assert b'"4.20"' in client.get(f"{url}file/").getvalue()
    client.force_login(operator)
    assert client.get(f"{url}file/").status_code == 404
    stored = Path(ReportRun.objects.get().file.path)
    clock.shift(timedelta(days=7))
    runs.discard_expired()
    assert not stored.exists()
    assert not ReportRun.objects.exists()


def test_a_file_goes_out_of_reach_with_the_rights_that_it_shows(client, bus, rto):
    url = f"/api/v1/report-runs/{order(client).json()['id']}/file/"
    work()
    rto.offices.set([cast.office("ML08")])
    assert client.get(url).status_code == 404


def test_a_long_download_becomes_one_run_however_often_it_is_pressed(client, bus, monkeypatch):
    monkeypatch.setattr(runs, "MOST_ROWS_AT_ONCE", 0)
    pages = {client.post("/reports/fleet/", {"file_format": "csv"}).url for _ in range(2)}
    assert pages == {ReportRun.objects.get().get_absolute_url()}
    assert [order(client, file_format=each).status_code for each in ("csv", "pdf", "xlsx")] == [
        201,
        201,
        400,
    ]


def test_an_order_is_checked_like_the_report_itself(client, bus):
    assert "no filter form" in order(client, filters={"form": "2026-03-01"}).text
    assert "YYYY-MM-DD" in order(client, filters={"from": "soon"}).text
    client.force_login(owner_of(cast.bus()))
    assert order(client, report="sop").status_code == 404
    assert order(client, filters={"vehicle": bus.vehicle.number}).status_code == 404
    assert "no e-mail address" in order(client, "report-schedules", every="day").text


def test_too_many_rows_for_the_format_fail_plainly(client, bus, monkeypatch):
    monkeypatch.setitem(writing.FORMATS, "xlsx", writing.FORMATS["xlsx"]._replace(most_rows=1))
    summary(bus, 18), summary(bus, 19)
    order(client, file_format="xlsx")
    work()
    page = client.get(ReportRun.objects.get().get_absolute_url())
    assert "This has 2 rows, and XLSX holds at most 1." in page.text


@pytest.mark.parametrize(("kills", "state"), [(2, "ready"), (3, "failed")])
def test_a_killed_run_starts_again_and_in_the_end_fails_visibly(client, kills, state):
    order(client)
    making.make_unfinished(lambda run, attempt: attempt > kills and making.make_file(run, attempt))
    run = ReportRun.objects.get()
    assert (run.state, run.attempts, "broke off" in run.problem) == (state, 3, state == "failed")


def test_a_run_is_left_to_the_worker_that_holds_it_until_that_dies(client, operator):
    order(client)
    for turns in (making.LANES, [f"report for {operator.pk}"]):
        with another_worker_holding(*turns):
            work()
        assert ReportRun.objects.get().attempts == 0
    work()
    assert ReportRun.objects.get().state == "ready"


def test_a_run_that_is_cancelled_at_the_last_moment_leaves_no_file(client, settings, monkeypatch):
    url = f"/api/v1/report-runs/{order(client).json()['id']}/"
    monkeypatch.setattr(making, "write_report", lambda *_: client.delete(url))
    work()
    assert not ReportRun.objects.exists()
    assert list(settings.MEDIA_ROOT.glob("reports/*")) == []


@pytest.mark.parametrize(
    ("every", "due_at", "span"),
    [
        ("day", at(21, 6), ("2026-03-20", "2026-03-20")),
        ("week", at(23, 6), ("2026-03-16", "2026-03-22")),
        ("month", at(1, 6).replace(month=4), ("2026-03-01", "2026-03-31")),
    ],
)
def test_a_schedule_mails_the_period_just_ended_once(
    client, bus, rto, clock, mailed, every, due_at, span
):
    summary(bus, 20, distance_m=4200)
    assert order(client, "report-schedules", every=every).status_code == 201
    assert order(client, "report-schedules", every=every).status_code == 201
    clock.move_to(due_at.timestamp() - 1)
    work()
    assert mailed() == []
    clock.shift(1)
    work(), work()
    [letter] = mailed()
    [(name, content, _)] = letter.attachments
    assert (letter.to, name) == ([rto.email], "distance-{}-to-{}.csv".format(*span))
    assert b'"4.20"' in content


def test_days_that_were_missed_follow_one_by_one(client, rto, clock):
    order(client, "report-schedules", every="day")
    clock.shift(timedelta(days=2))
    work(), work(), work()
    assert sorted(run.filters["to"] for run in ReportRun.objects.all()) == [
        "2026-03-20",
        "2026-03-21",
    ]


def test_a_schedule_runs_with_the_rights_of_that_day(client, bus, rto, clock, mailed):
    garo = cast.bus("ML08")
    order(client, "report-schedules", every="day", report="fleet")
    order(client, "report-schedules", every="day", filters={"vehicle": bus.vehicle.number})
    rto.offices.set([garo.vehicle.office])
    clock.shift(timedelta(days=1))
    work()
    refusal, fleet = sorted(mailed(), key=lambda letter: letter.subject)
    content = fleet.attachments[0][1].decode()
    assert (garo.vehicle.number in content, bus.vehicle.number in content) == (True, False)
    assert (refusal.attachments, "no longer see" in refusal.body) == ([], True)


def test_nothing_is_mailed_to_a_user_who_has_been_shut_out(client, rto, clock, mailed):
    order(client, "report-schedules", every="day")
    clock.shift(timedelta(days=1))
    work()
    change(rto, is_active=False)
    clock.shift(timedelta(days=1))
    work()
    assert (mailed(), ReportRun.objects.count()) == ([], 1)


def test_a_large_file_is_mailed_as_a_link(client, rto, clock, mailed, monkeypatch):
    monkeypatch.setattr(mail, "LARGEST_ATTACHMENT_BYTES", 10)
    order(client, "report-schedules", every="day")
    clock.shift(timedelta(days=1))
    work()
    [letter] = mailed()
    assert (letter.attachments, ReportRun.objects.get().get_absolute_url() in letter.body) == (
        [],
        True,
    )


@pytest.mark.parametrize("size", [10, 300_000])
def test_the_mail_arrives_over_smtp_even_if_the_server_refuses_the_file(
    client, rto, clock, listener, size
):
    order(client, "report-schedules", every="day")
    clock.shift(timedelta(days=1))
    work()
    run = ReportRun.objects.get()
    Path(run.file.path).write_bytes(b"x" * size)
    letter = test_email.deliver_to_mailbox(run.mail, listener)
    assert (letter.to, letter.mail.subject) == (rto.email, "Distance, 2026-03-20 to 2026-03-20")


def test_a_schedule_is_set_and_stopped_from_the_pages(client, rto):
    page = client.post(
        "/reports/silent/?days=7", {"file_format": "pdf", "every": "week"}, follow=True
    )
    schedule = ReportSchedule.objects.get()
    assert (schedule.filters, "Every Monday" in page.text) == ({"days": "7"}, True)
    client.post(f"/reports/schedules/{schedule.pk}/stop/")
    assert not ReportSchedule.objects.exists()
