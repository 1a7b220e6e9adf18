"""On real sockets, with the real ingest server, PostgreSQL and Valkey."""

import threading
from datetime import timedelta

import time_machine
from django.apps import apps
from django.db import connection
from django.utils import timezone

from alerts.models import Emergency, Policy, StrayPanic
from tests.support import frames
from tests.support.ingest import RunningIngest, read_until
from tests.support.waiting import eventually
from tests.vlts.operations.conftest import address_of, send_drills
from tracking.ingest.drills import DRILL_REPLY, drill_frame
from vlts.models.operations import Drill, Fault, Pulse, Uptime
from vlts.operations import drills
from vlts.operations.pulses import note_pulse

OUR_OWN = {"Drill", "Uptime", "Pulse", "IngestReport", "JournalCheckpoint"}


def rows_of_every_table():
    models = [model for model in apps.get_models() if model.__name__ not in OUR_OWN]
    return {model.__name__: model._base_manager.count() for model in models}


def wait_until_stored(ingest):
    intake = ingest.board.intake
    eventually(lambda: intake.store.stored_until >= intake.journal.end)


def test_it_passes_and_leaves_nothing_behind_not_even_a_case_number(ingest, bus, erss, sms):
    policy = Policy.current()
    policy.mode = Policy.Mode.DIRECT
    policy.save()
    link = ingest.connect()
    link.sendall(frames.panic(bus.imei) + b"\r\n")
    first = eventually(Emergency.objects.first)
    eventually(lambda: ingest.board.pipeline.stored)
    before = rows_of_every_table()
    note_pulse(Pulse.Of.WEB)

    assert set(send_drills().values()) == {""}

    wait_until_stored(ingest)
    assert Drill.objects.get().delay_s > 0
    assert Uptime.objects.count() == 1
    assert rows_of_every_table() == before
    assert (erss.received, sms.received) == ([], [])
    board = ingest.board
    assert set(board.intake.in_emergency) == set(board.pipeline.directory.devices) == {bus.imei}
    assert (board.intake.received, board.pipeline.stored, board.pipeline.refused) == (1, 1, 0)
    with connection.cursor() as cursor:
        cursor.execute("SELECT nextval(pg_get_serial_sequence('alerts_emergency', 'id'))")
        assert cursor.fetchone() == (first.pk + 1,)


def test_each_address_is_tried_until_it_passes_in_that_minute(ingest, dead_port, settings):
    [good], dead = settings.INGEST_ADDRESSES, address_of(dead_port.getsockname())
    settings.INGEST_ADDRESSES = [good, dead]
    with time_machine.travel(timezone.now().replace(second=0), tick=False) as clock:
        drills.run_due_drills()
        drills.run_due_drills()
        assert list(Drill.objects.order_by("pk").values_list("address", "fault")) == [
            (good, ""),
            (dead, Fault.UNREACHABLE),
            (dead, Fault.UNREACHABLE),
        ]
        clock.shift(timedelta(minutes=1))
        drills.run_due_drills()
    assert Drill.objects.filter(address=good, fault="").count() == 2


def test_it_fails_while_the_journal_does_and_so_does_the_readiness_check(ingest, full_disk):
    def ask(path):
        link = ingest.connect()
        link.sendall(f"GET {path} HTTP/1.1\r\nHost: x\r\n\r\n".encode())
        return read_until(link, b"\r\n\r\n").split()[1]

    assert (ask("/livez"), ask("/readyz")) == (b"200", b"503")
    assert set(send_drills().values()) == {Fault.NOT_JOURNALLED}
    assert ingest.board.intake.unwritable_since

    full_disk.unlink()
    ingest.board.intake.journal._close_segment()
    assert ask("/readyz") == b"200"
    assert not ingest.board.intake.unwritable_since
    assert set(send_drills().values()) == {""}
    wait_until_stored(ingest)
    assert not StrayPanic.objects.exists()
    assert ingest.board.intake.received == ingest.board.pipeline.refused == 0


def test_it_fails_while_the_database_refuses_new_cases(ingest):
    with connection.cursor() as cursor:
        cursor.execute("ALTER TABLE alerts_step ADD CONSTRAINT broken CHECK (false)")
        try:
            assert set(send_drills().values()) == {Fault.NO_CASE}
        finally:
            cursor.execute("ALTER TABLE alerts_step DROP CONSTRAINT broken")
    assert set(send_drills().values()) == {""}


def test_a_stranger_that_answers_like_ingest_does_not_make_it_pass(
    db, dead_port, settings, monkeypatch
):
    monkeypatch.setattr(drills, "LIMIT_S", 4)
    settings.INGEST_ADDRESSES = [address_of(dead_port.getsockname())]
    dead_port.listen()

    def pretend():
        with dead_port.accept()[0] as link:
            link.recv(4096)
            link.sendall(DRILL_REPLY)

    threading.Thread(target=pretend, daemon=True).start()
    assert set(send_drills().values()) == {Fault.NOT_HEARD}


def test_an_imitation_hides_no_real_panic_and_passes_no_drill(ingest, bus):
    awaited = Drill.objects.create(token="a" * 32, address="x:1", sent_at=timezone.now())
    copy = drill_frame("b" * 32, timezone.now())
    with_real_imei = copy.replace(copy.split(b",")[2], bus.imei.encode())
    from_a_real_place = copy.replace(b"25.570000", b"25.123456")

    ingest.connect().sendall(b"\r\n".join([copy, with_real_imei, from_a_real_place, b""]))

    assert eventually(Emergency.objects.first).vehicle == bus.vehicle
    assert eventually(StrayPanic.objects.first).lat == 25.123456
    awaited.refresh_from_db()
    assert awaited.heard_at is None


def test_a_replay_of_the_journal_makes_nothing_of_it(transactional_db, tmp_path, settings):
    with RunningIngest(tmp_path / "journal") as ingest:
        settings.INGEST_ADDRESSES = [address_of(ingest.address)]
        assert set(send_drills().values()) == {""}
    apps.get_model("tracking", "JournalCheckpoint").objects.all().delete()
    before = rows_of_every_table()
    with RunningIngest(tmp_path / "journal") as ingest:
        wait_until_stored(ingest)
    assert rows_of_every_table() == before
