import threading
from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from alerts.models import Emergency
from ersslink.models import Message
from tests.support import frames
from tests.support.waiting import eventually
from tests.vlts.operations.conftest import address_of, send_drills
from vlts.models.operations import IngestReport
from vlts.operations import checks
from vlts.operations.ingest_report import report

TOKEN = "a made-up metrics token"


@pytest.fixture
def scrape(client, settings):
    settings.METRICS_TOKEN = TOKEN

    def scrape():
        text = client.get("/metrics", headers={"Authorization": f"Bearer {TOKEN}"}).text
        return {
            " ".join([sample.name.removeprefix("vlts_"), *sample.labels.values()]): sample.value
            for family in text_string_to_metric_families(text)
            for sample in family.samples
        }

    return scrape


def test_a_balancer_needs_no_login_host_name_or_valkey(client, db, settings, dead_port):
    settings.VALKEY_URL = f"redis://{address_of(dead_port.getsockname())}"
    answers = [client.get(path, headers={"Host": "balancer"}) for path in ("/livez", "/readyz")]
    assert [(each.status_code, each.text) for each in answers] == [
        (200, "alive\n"),
        (200, "ready\n"),
    ]


def test_with_both_servers_down_it_is_alive_not_ready_and_says_so_in_the_metrics(
    client, db, scrape, settings, dead_port, monkeypatch, tmp_path
):
    settings.VALKEY_URL = f"redis://{address_of(dead_port.getsockname())}"
    monkeypatch.setitem(connection.settings_dict, "HOST", str(tmp_path))
    monkeypatch.setitem(connection.settings_dict["OPTIONS"], "host", str(tmp_path))
    client.cookies["sessionid"] = "a" * 32
    assert client.get("/livez").status_code == 200
    assert client.get("/readyz").status_code == 503
    assert scrape() == {"database_up": 0, "valkey_up": 0}


def test_a_database_that_hangs_counts_as_down(db, scrape, monkeypatch):
    monkeypatch.setattr(checks, "DATABASE_LIMIT_S", 0.2)
    with transaction.atomic():
        connection.cursor().execute("LOCK TABLE vlts_pulse")
        assert scrape() == {"database_up": 0, "valkey_up": 1}
        transaction.set_rollback(True)


@pytest.mark.parametrize("header", ["", "Bearer ", "Bearer wrong", "Bearer é", f"Token {TOKEN}"])
def test_metrics_are_off_without_a_token_and_closed_to_a_wrong_one(client, settings, header):
    assert client.get("/metrics", headers={"Authorization": header}).status_code == 404
    settings.METRICS_TOKEN = TOKEN
    assert client.get("/metrics", headers={"Authorization": header}).status_code == 401


def test_metrics_count_frames_and_what_waits_and_name_nobody(ingest, bus, scrape):
    sent = [frames.report(bus.imei), frames.panic(bus.imei), frames.report("990000009999999")]
    ingest.connect().sendall(b"\r\n".join([*sent, b""]))
    eventually(lambda: ingest.board.pipeline.refused)
    [address] = send_drills()
    long_ago = timezone.now() - timedelta(minutes=10)
    Emergency.objects.update(opened_at=long_ago)
    Message.objects.update(created_at=long_ago)
    report(ingest.board, long_ago)

    found, name = scrape(), IngestReport.objects.get()
    counts = [found[f"frames_{kind}_total {name}"] for kind in ("received", "stored", "refused")]
    assert counts == [3, 2, 1]
    assert found["open_cases"] == found[f"synthetic_panic_passed {address}"] == 1
    assert found[f"open_sockets {name}"] >= 1
    assert found["oldest_unattended_case_seconds"] >= 600
    assert found["oldest_undelivered_message_seconds sms"] >= 600
    assert found["oldest_undelivered_message_seconds erss"] == 0
    assert found["summaries_lag_seconds"] > 0
    assert found["last_seen_timestamp_seconds beat"] == 0
    assert not any(bus.imei in key or bus.vehicle.number in key for key in found)


def test_an_ingest_process_reports_while_it_is_behind(ingest, bus, monkeypatch):
    pipeline, gate = ingest.board.pipeline, threading.Event()
    store = pipeline.store
    monkeypatch.setattr(pipeline, "store", lambda *batch: gate.wait(30) and store(*batch))

    def newest():
        report(ingest.board, timezone.now())
        return IngestReport.objects.get()

    ingest.connect().sendall(frames.report(bus.imei) + b"\r\n")
    eventually(lambda: newest().lag_s)
    assert newest().backlog_bytes > len(frames.report(bus.imei))
    assert (newest().received, newest().stored) == (1, 0)
    gate.set()
    eventually(lambda: not newest().lag_s)
    assert (newest().backlog_bytes, newest().stored) == (0, 1)
