"""vltdata posts and the SMS hook, on real sockets."""

from urllib.parse import quote_from_bytes

import httpx
import pytest

from alerts.emergencies import stopping
from alerts.models import Emergency
from tests.support import frames
from tests.support.frames import ago
from tests.support.ingest import read_until
from tests.support.waiting import eventually
from tracking.ingest.http import LARGEST_REQUEST_BYTES
from tracking.models import DeviceFlag, Position, RejectedFrame

HOOK_KEY = "a made-up key for tests"


@pytest.fixture
def http(ingest):
    with httpx.Client(base_url=ingest.url, trust_env=False, timeout=30) as client:
        yield client


@pytest.fixture
def text(http, settings):
    settings.SMS_HOOK_KEY = HOOK_KEY

    def send(sender, body, key=HOOK_KEY, charset="UTF-8"):
        query = f"key={key}&from={sender}&text={quote_from_bytes(body)}&charset={charset}"
        return http.get(f"/sms/inbound?{query}")

    return send


def request(body, length=None, headers=b""):
    head = b"Content-Length: %d\r\n" % (length or len(body))
    return b"POST /data HTTP/1.1\r\nHost: x\r\n" + headers + head + b"\r\n" + body


@pytest.mark.parametrize("path", ["/", "/any/path.php?x=1", "/sms/inbound"])
@pytest.mark.parametrize("is_encoded", [False, True])
def test_a_post_is_journalled_before_it_is_answered(http, ingest, bus, path, is_encoded):
    frame = frames.kerala(bus.imei).replace(b"TESTNT", b"TEST 1")
    value = quote_from_bytes(frame).encode() if is_encoded else frame
    assert http.post(path, content=b"vltdata=" + value).status_code == 200
    assert frame in next(ingest.journal_folder.glob("*.journal")).read_bytes()
    assert eventually(Position.objects.first).lat == 25.569


def test_a_damaged_entry_of_a_full_batch_costs_only_itself(http, bus):
    entries = [frames.kerala_entry("02", ago(minutes=age), stored=True) for age in range(360)]
    entries[100] = entries[100][:20] + "?" * 30
    http.post("/", data={"vltdata": f"BTH{bus.imei}360{''.join(entries)}"})
    eventually(Position.objects.exists)
    assert Position.objects.exclude(lat=None).count() == 359


def test_the_stop_rides_on_the_reply(http, bus, operator, monkeypatch):
    monkeypatch.setattr("tracking.ingest.http.WEIGHING_CHECKS", 2000)
    press = {"vltdata": frames.kerala(bus.imei, "EPB", "10").decode()}
    assert http.post("/", data=press).text == ""
    stopping.stop(eventually(Emergency.objects.first).pk, user=operator, reason="test")
    assert http.post("/", data=press).text == "SET EO"
    eventually(lambda: bus.case.state == "stop_sent")
    assert http.post("/", content=frames.kerala(bus.imei, "EPB", "11")).text == ""
    eventually(lambda: bus.case.is_closed)


@pytest.mark.parametrize("news", [("EPB", "10"), ("CRT", "23")], ids=["new press", "impact"])
def test_the_stop_never_rides_on_the_post_that_withdraws_it(http, bus, feed, operator, news):
    feed(frames.kerala(bus.imei, "EPB", "10", time=ago(minutes=8)))
    Emergency.objects.update(last_signal_at=ago(minutes=8))
    stopping.stop(bus.case.pk, user=operator, reason="test")
    assert http.post("/", content=frames.kerala(bus.imei, *news)).text == ""
    assert eventually(lambda: bus.case.alarming)


def test_with_a_full_disk_a_post_gets_no_answer_at_all(http, bus, full_disk):
    with pytest.raises(httpx.TransportError):
        http.post("/", content=frames.kerala(bus.imei, "EPB", "10"))
    eventually(Emergency.objects.exists)


def test_pipelined_posts_are_each_answered(ingest, bus):
    bodies = [b"vltdata=" + frames.kerala(bus.imei, time=ago(seconds=age)) for age in range(3)]
    connection = ingest.connect()
    last = request(bodies[2], headers=b"Connection: close\r\n")
    connection.sendall(request(bodies[0]) + request(bodies[1]) + last)
    assert read_until(connection, b"close\r\n").count(b"200 OK") == 3
    eventually(lambda: Position.objects.count() == 3)


@pytest.mark.parametrize(
    "head",
    [b"POST / HTTP/1.1\r\nHost: x\r\n\r\n", b"POST /a b HTTP/1.1\nContent-Length : 1x\n\n"],
    ids=["no length", "malformed"],
)
def test_firmware_with_sloppy_http_is_still_heard(ingest, bus, head):
    connection = ingest.connect()
    connection.sendall(head + b"vltdata=" + frames.kerala(bus.imei))
    read_until(connection, b"200 OK")
    eventually(Position.objects.exists)


def test_a_panic_does_not_wait_for_a_body_that_never_ends(ingest, bus):
    ingest.connect().sendall(request(b"vltdata=" + frames.kerala(bus.imei, "EPB", "10"), 500))
    eventually(Emergency.objects.exists)


def test_what_is_not_vltdata_is_refused_with_its_cause(http, ingest):
    assert (http.get("/").status_code, http.post("/", content=b"").status_code) == (405, 400)
    connection = ingest.connect()
    connection.sendall(request(b"x" * LARGEST_REQUEST_BYTES, 10**7)[: LARGEST_REQUEST_BYTES + 1])
    assert b"413" in read_until(connection, b"bytes.")


def test_a_stranger_is_kept_out_of_the_history(http):
    http.post("/", content=frames.kerala("991234567890123"))
    assert eventually(RejectedFrame.objects.first).reason == "This IMEI is not registered."
    assert not Position.objects.exists()


@pytest.mark.parametrize("charset", ["UTF-8", "UTF-16BE"])
def test_a_panic_text_from_the_devices_sim_opens_a_case(text, bus, charset):
    body = frames.alert_sms(bus.imei).decode().encode(charset)
    assert text(f"%2B91{bus.device.esim.sim1}", body, charset=charset).status_code == 200
    eventually(Position.objects.exists)
    assert (bus.case.state, DeviceFlag.objects.count()) == ("open", 0)


def test_a_text_from_another_number_is_flagged(text, bus):
    text("919000700000", frames.alert_sms(bus.imei, "03"))
    flag = eventually(DeviceFlag.objects.first)
    assert (flag.kind, "9000700000" in flag.detail) == ("foreign_sender", True)


@pytest.mark.parametrize(("configured", "given"), [(HOOK_KEY, "wrong"), ("", "")])
def test_the_hook_needs_its_key(text, bus, settings, configured, given):
    settings.SMS_HOOK_KEY = configured
    assert text("9000700000", frames.alert_sms(bus.imei), key=given).status_code == 403
