import hashlib
from datetime import timedelta
from io import StringIO

import psycopg
import pyarrow.parquet as pq
import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from alerts.models import Emergency
from registry.models import Fitment, Role
from tests.support import cast, frames
from tests.tracking.retention.tracks import (
    as_stored,
    compact,
    days_ago,
    drive,
    noon,
    online,
    restore,
    retain,
    run_retention,
    store,
)
from tracking.history import compaction
from tracking.models import Position
from tracking.models.retention import ArchiveFile, HistoryDay, PositionPack, RetentionJob
from tracking.retention import files, positions
from tracking.retention.jobs import TURN
from tracking.retention.restoring import ask_to_restore
from tracking.retention.storage import Folder
from tracking.retention.waiting import waiting_for


@pytest.fixture
def buses(db):
    made = [cast.bus(), cast.bus()]
    Fitment.objects.update(fitted_at=noon(900))
    for bus in made:
        store(drive(bus.device.pk, days_ago(100), 10, seed=bus.device.pk))
        bus.trail = as_stored(bus.device)
    return made


def case_of(bus, opened_at, **fields):
    return Emergency.objects.create(
        vehicle=bus.vehicle,
        device=bus.device,
        state="closed",
        **dict.fromkeys(["opened_at", "closed_at", "last_signal_at"], opened_at),
        **fields,
    )


def days_online():
    return set(PositionPack.objects.values_list("day", flat=True))


def test_positions_stay_online_for_the_longest_three_months(bus):
    store(row for days in (92, 93) for row in drive(bus.device.pk, days_ago(days), 5))
    retain()
    assert (days_online(), ArchiveFile.objects.get().day) == ({days_ago(92)}, days_ago(93))


def test_a_file_stands_alone(buses, archive):
    Fitment.objects.filter(pk=buses[0].fitment.pk).update(removed_at=noon(100))
    retain()
    (path,) = archive.rglob("*.parquet")
    rows = pq.read_table(path).to_pylist()
    assert [(row["imei"], row["vehicle"]) for row in rows] == [
        *[(buses[0].imei, buses[0].vehicle.number)] * 5,
        *[(buses[0].imei, None)] * 5,
        *[(buses[1].imei, buses[1].vehicle.number)] * 10,
    ]
    assert [row["time"] for row in rows[:10]] == [row[1] for row in buses[0].trail]
    assert path.stem == hashlib.sha256(path.read_bytes()).hexdigest()
    assert path.stat().st_mode & 0o077 == 0


def test_a_vehicle_is_restored_for_its_time_and_dropped_again(buses):
    retain()
    wish = restore(buses[0].vehicle, days_ago(100), hold_days=5)
    assert (wish.positions, wish.files_done, wish.files) == (10, 1, 1)
    retain(days_on=4)
    assert [online(bus.device) for bus in buses] == [buses[0].trail, []]
    retain(days_on=6)
    assert (days_online(), ArchiveFile.objects.count()) == (set(), 1)
    assert HistoryDay.objects.values_list("positions", "packed_bytes").get() == (0, 0)


def test_the_longer_of_two_holds_counts(buses):
    retain()
    restore(buses[0].vehicle, days_ago(100), hold_days=2)
    restore(None, days_ago(100), hold_days=9)
    retain(days_on=5)
    assert [online(bus.device) for bus in buses] == [bus.trail for bus in buses]


def test_frames_for_an_archived_day_land_and_are_restored_once_and_in_order(buses, feed):
    bus = buses[0]
    sent = [
        frames.report(bus.imei, time=noon(100) + timedelta(seconds=s), stored=True) for s in (9, 5)
    ]
    feed(sent[0])
    retain()
    feed(*sent)
    retain(days_on=1)
    assert (Position.objects.count(), len(online(bus.device))) == (0, 2)
    retain(days_on=40)
    assert online(bus.device) == []
    restore(bus.vehicle, days_ago(100))
    times = [row[1] for row in online(bus.device)]
    assert (len(set(times)), times) == (12, sorted(times))


@pytest.mark.parametrize("pressed_long_before", [False, True])
def test_the_days_around_a_case_stay_online_for_good(buses, pressed_long_before):
    store(
        row for days in (102, 101, 99, 98) for row in drive(buses[0].device.pk, days_ago(days), 2)
    )
    if pressed_long_before:
        case_of(buses[0], noon(3), first_signal_time=noon(100))
    else:
        case_of(buses[0], noon(100))
    retain(days_on=4000)
    assert days_online() == {days_ago(days) for days in (101, 100, 99)}
    assert online(buses[1].device) == []


def test_the_archive_is_kept_for_ever_unless_a_life_is_set(
    buses, settings, archive, django_capture_on_commit_callbacks
):
    retain()
    case_of(buses[0], noon(1), first_signal_time=noon(100))
    retain(days_on=9000)
    settings.ARCHIVE_DAYS = 731
    retain(days_on=730)
    assert ArchiveFile.objects.count() == 1
    with django_capture_on_commit_callbacks(execute=True):
        retain(days_on=732)
    assert (ArchiveFile.objects.count(), list(archive.rglob("*.parquet"))) == (0, [])
    assert [online(bus.device) for bus in buses] == [buses[0].trail, []]


@pytest.mark.parametrize("fault", ["cut short", "wrong values"])
def test_nothing_is_dropped_until_it_has_been_read_back(buses, monkeypatch, archive, fault):
    save, write = Folder._save, pq.ParquetWriter.write_table

    def cut_short(self, name, content):
        content.truncate(content.size - 9)
        return save(self, name, content)

    if fault == "cut short":
        monkeypatch.setattr(Folder, "_save", cut_short)
    else:
        monkeypatch.setattr(
            files.pq.ParquetWriter, "write_table", lambda self, table, **_: write(self, table[::-1])
        )
    for _ in range(3):
        run_retention()
    assert (online(buses[0].device), ArchiveFile.objects.count()) == (buses[0].trail, 0)
    admin = cast.user(Role.ADMIN)
    assert waiting_for(admin)[0].count == 1
    assert waiting_for(cast.user(Role.SUPERVISOR)) == []
    monkeypatch.undo()
    retain()
    assert (waiting_for(admin)[0].count, days_online()) == (0, set())
    assert restore(None, days_ago(100)).positions == 20


class Killed(BaseException):
    pass


def test_a_kill_after_any_write_loses_nothing(buses, monkeypatch, archive):
    """Each statement that writes is the end of one run."""
    monkeypatch.setattr(compaction, "ROWS_AT_ONCE", 1)
    monkeypatch.setattr(positions, "PACKS_IN_FILE", 1)
    seen, kills = set(), 0

    def kill_at_a_new_write(execute, sql, params, many, context):
        result = execute(sql, params, many, context)
        is_write = sql.split()[0] in ("INSERT", "UPDATE", "DELETE", "DROP")
        if is_write and "retentionjob" not in sql and sql not in seen:
            seen.add(sql)
            raise Killed
        return result

    def run_until_done(check):
        nonlocal kills
        while True:
            try:
                with connection.execute_wrapper(kill_at_a_new_write):
                    return retain()
            except Killed:
                kills += 1
                check()

    def each_is_online_or_archived():
        for bus in buses:
            filed = ArchiveFile.objects.filter(lowest_id=bus.device.pk).exists()
            assert online(bus.device) == bus.trail or (filed and not online(bus.device))

    run_until_done(each_is_online_or_archived)
    assert (days_online(), len(list(archive.rglob("*.parquet")))) == (set(), 2)
    seen.clear()
    wish = ask_to_restore(None, days_ago(100), days_ago(100), hold_days=1, by=None)
    run_until_done(each_is_online_or_archived)
    wish.refresh_from_db()
    assert [online(bus.device) for bus in buses] == [bus.trail for bus in buses]
    assert (wish.positions, HistoryDay.objects.get().positions) == (20, 20)
    assert kills > 12


def test_a_twin_leaves_the_work_to_whoever_has_the_turn(buses):
    with psycopg.connect(connection.connection.info.dsn) as twin:
        twin.execute("SELECT pg_advisory_xact_lock(hashtext(%s))", [TURN])
        assert run_retention() == []
        twin.commit()
    assert "archive positions" in retain()
    assert retain() == []


def test_one_failing_job_does_not_stop_the_others(buses):
    compact()
    PositionPack.objects.update(tail=b"\x09 a later format")
    store(drive(buses[0].device.pk, days_ago(3), 5))
    run_retention()
    assert "later version" in RetentionJob.objects.get(failures=1).last_error
    assert days_online() == {days_ago(100), days_ago(3)}


def test_the_commands_restore_what_is_sound_and_name_what_is_not(buses, monkeypatch, archive):
    monkeypatch.setattr(positions, "PACKS_IN_FILE", 1)
    output = StringIO()
    call_command("apply_retention", stdout=output)
    call_command("verify_archive", stdout=output)
    assert "2 files were checked" in output.getvalue()
    damaged = ArchiveFile.objects.get(lowest_id=buses[1].device.pk).name
    (archive / damaged).write_bytes(b"PAR1")
    with pytest.raises(CommandError, match="1 of 2 files"):
        call_command("verify_archive", stderr=output)
    with pytest.raises(CommandError, match=f"{damaged} is damaged"):
        call_command(
            "restore_archive", f"--from={days_ago(100)}", f"--to={days_ago(100)}", stdout=output
        )
    assert [online(bus.device) for bus in buses] == [buses[0].trail, []]
    assert waiting_for(cast.user(Role.ADMIN))[1].count == 1


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (["--from=soon"], "From: Enter a valid date"),
        (["--from=2020-02-02"], "ends before it begins"),
        (["--from=2019-01-01"], "at most 731 days of one vehicle, or 31 of all"),
        (["--vehicle=ml 05 z 9999"], "No vehicle has the number ML05Z9999"),
        (["--hold-days=0"], "Days to keep online"),
        ([], "nothing of that span"),
    ],
)
def test_a_restore_that_cannot_be_done_says_why(db, options, reason):
    with pytest.raises(CommandError, match=reason):
        call_command("restore_archive", "--from=2020-01-01", "--to=2020-01-02", *options)


def test_an_admin_sees_each_day_and_restores_with_progress(buses, client):
    store(row for days in (3, 0) for row in drive(buses[0].device.pk, days_ago(days), 5))
    retain()
    client.force_login(cast.user(Role.ADMIN))
    days = client.get("/admin/tracking/historyday/").context["page"]
    assert [(day.state, day.record.positions, day.archived_positions) for day in days] == [
        ("Online as rows", 0, 0),
        ("Compacted", 5, 0),
        ("Archived", 0, 20),
    ]
    wish = {
        "vehicle": buses[0].vehicle.number,
        "first_day": days_ago(100),
        "last_day": days_ago(100),
        "hold_days": 3,
    }
    listed = client.post("/admin/tracking/restoration/add/", wish, follow=True)
    assert ("0 of 1 files" in listed.text, listed["Refresh"]) == (True, "5")
    retain()
    assert ">Online<" in client.get("/admin/tracking/restoration/").text
    assert online(buses[0].device)[:10] == buses[0].trail


@pytest.mark.parametrize("role", [None, *(role for role in Role if role != Role.ADMIN)])
def test_nobody_else_reaches_the_pages(db, client, role):
    if role:
        client.force_login(cast.user(role))
    for page in ("historyday/", "archivefile/", "retentionjob/", "restoration/add/"):
        assert client.get(f"/admin/tracking/{page}").url.startswith("/admin/login/")
