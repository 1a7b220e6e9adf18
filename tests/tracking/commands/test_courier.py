"""Through the real ingest server."""

import asyncio
import threading

import httpx
import pytest

from tests.support import cast, frames
from tests.support.ingest import RunningIngest, read_until
from tests.support.waiting import eventually
from tests.tracking.commands.helpers import ack, fresh, tell
from tracking.commands import attempts
from tracking.commands.actions import send_stop
from tracking.ingest.courier import Courier

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def ingest(tmp_path):
    with RunningIngest(tmp_path / "journal") as running:
        yield running


def post(ingest, frame):
    return httpx.post(ingest.url, content=b"vltdata=" + frame, trust_env=False, timeout=30).text


def test_queued_commands_reach_the_process_that_the_device_calls(admin, device, ingest, tmp_path):
    first, second = tell(admin, device), tell(admin, device, "get", keys=["UR"])
    with RunningIngest(tmp_path / "other") as other:
        link = other.connect()
        link.sendall(frames.report(device.imei))
        assert read_until(link, b"\r\n") == b"SET SL:60\r\n"
        link.sendall(ack(device.imei, SL="60"))
        assert read_until(link, b"\r\n") == b"GET UR\r\n"
        link.sendall(ack(device.imei, UR="20"))
        eventually(lambda: fresh(second).state == "confirmed" and second.sent_by == "tcp")
    assert (fresh(first).link_attempts, second.reported) == (1, {"UR": "20"})


def test_a_command_rides_on_one_http_reply_and_a_stop_on_every_one(admin, device, ingest):
    routine = ack(device.imei, UR="20")
    command = tell(admin, device)
    eventually(lambda: post(ingest, routine) == "SET SL:60")
    assert "SET" not in post(ingest, routine)
    post(ingest, ack(device.imei, SL="60"))
    eventually(lambda: fresh(command).state == "confirmed" and command.sent_by == "http")
    send_stop(device, admin)
    eventually(lambda: post(ingest, routine) == "SET EO")
    assert [post(ingest, routine) for _ in range(3)] == ["SET EO"] * 3


def test_the_usual_post_asks_the_database_nothing(device, monkeypatch):
    monkeypatch.setattr("tracking.ingest.courier.Clerk.ask", None)
    assert asyncio.run(Courier().lease_for_reply(device.imei, in_emergency=False)) is None


def test_a_stop_goes_while_bulk_work_is_stuck(admin, device, ingest, monkeypatch):
    stuck, freed = threading.Event(), threading.Event()
    monkeypatch.setattr(attempts, "lease", lambda _: stuck.set() or (freed.wait(60) and []))
    other = cast.device()
    tell(admin, other)
    ingest.connect().sendall(frames.report(other.imei))
    link = ingest.connect()
    link.sendall(frames.report(device.imei))
    try:
        assert stuck.wait(30)
        send_stop(device, admin)
        assert read_until(link, b"\r\n") == b"SET EO\r\n"
    finally:
        freed.set()
