"""Devices on real TCP sockets."""

import random
import re
import socket
import ssl
import time
from contextlib import suppress
from datetime import timedelta
from functools import partial
from ipaddress import ip_network

import pytest

from alerts.emergencies import stopping
from alerts.models import Emergency
from tests.support import cast, frames
from tests.support.certificates import make_certificate
from tests.support.frames import ago
from tests.support.ingest import RunningIngest, read_until
from tests.support.waiting import eventually
from tracking.ingest import courier, links, turns
from tracking.ingest.stream import StreamLink
from tracking.models import Command, Position, RejectedFrame

pytestmark = pytest.mark.django_db(transaction=True)


def login(imei):
    return f"$,LGN,TEST,ML05T0000,{imei},1.0.0,AIS140,25.569000,N,91.883000,E,*".encode()


def is_cut_off(connection):
    with suppress(ConnectionResetError):
        while connection.recv(4096):
            pass
    return True


@pytest.fixture
def patient(monkeypatch):
    """A test that is itself held up must not look like a device that has gone quiet."""
    monkeypatch.setattr("tracking.ingest.stream.QUIET_WAIT_S", 60)
    monkeypatch.setattr("tracking.ingest.stream.FIRST_REPORT_WAIT_S", 60)


def test_split_glued_and_noisy_frames_are_each_stored_once(patient, ingest, bus):
    reports = [frames.report(bus.imei, time=ago(seconds=age)) for age in range(20)]
    stream = b"\r\n\0\xff".join(reports) + b"".join(reports[:5])
    connection, chance = ingest.connect(), random.Random(140)
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    while stream:
        cut = chance.randint(1, 400)
        connection.sendall(stream[:cut])
        stream = stream[cut:]
        time.sleep(0.002)
    connection.sendall(frames.panic(bus.imei))
    eventually(Position.objects.filter(emergency=True).exists)
    assert Position.objects.filter(emergency=False).count() == 20


@pytest.mark.parametrize("press", [frames.panic, partial(frames.report, flag=True)])
def test_a_flood_on_one_socket_lets_another_be_heard_and_loses_nothing(
    ingest, bus, monkeypatch, press
):
    # As on a slow machine, every turn outlasts its spell.
    monkeypatch.setattr(turns, "LONGEST_SPELL_S", 0)
    monkeypatch.setattr(turns, "HURRIED_SPELL_S", 0)
    start = ago()
    flood = [
        frames.report(bus.imei, time=start - timedelta(seconds=age), stored=True)
        for age in range(1000)
    ]
    other, flooding, pressing = cast.bus(), ingest.connect(), ingest.connect()
    for connection, imei in ((flooding, bus.imei), (pressing, other.imei)):
        connection.sendall(login(imei))
        read_until(connection, b"*")
    flooding.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 20)
    with ingest.held():
        flooding.sendall(b"".join(flood))
        pressing.sendall(press(other.imei))
        flooding.close()
    eventually(lambda: Position.objects.count() == len(flood) + 1)
    before_the_panic = Position.objects.filter(received_at__lt=other.case.opened_at)
    assert before_the_panic.count() < len(flood) / 4


def test_a_press_behind_its_own_backlog_passes_other_backlogs(ingest, monkeypatch):
    monkeypatch.setattr(turns, "LONGEST_SPELL_S", 0)
    monkeypatch.setattr(turns, "HURRIED_SPELL_S", 0)
    links = [(cast.bus(), ingest.connect()) for _ in range(10)]
    for bus, connection in links:
        connection.sendall(login(bus.imei))
        read_until(connection, b"*")
    times, (last, pressing) = [ago(minutes=10 + age) for age in range(20)], links[-1]
    pressing.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    take_turn, read = StreamLink._take_turn, set()

    def press_once_all_are_queued(link, *most):
        take_turn(link, *most)
        if link.imei not in read and len(read) == len(links) - 1:
            pressing.sendall(frames.panic(last.imei))
        read.add(link.imei)

    monkeypatch.setattr(StreamLink, "_take_turn", press_once_all_are_queued)
    with ingest.held():
        for bus, connection in links:
            stored = (frames.report(bus.imei, time=time, stored=True) for time in times)
            connection.sendall(b"".join(stored))
    eventually(lambda: Position.objects.count() == len(links) * len(times) + 1)
    later = Position.objects.filter(received_at__gt=last.case.opened_at)
    assert later.values("device").distinct().count() >= len(links) / 2


def test_a_relayed_device_gets_no_stop_until_its_own_frame_is_weighed(ingest, bus, settings):
    settings.RELAY_NETWORKS = [ip_network("127.0.0.1/32")]
    other, offered = cast.bus(), []
    ingest.board.intake.urgent.offer = lambda arrival, **_: offered.append(arrival)
    ingest.board.intake.store.stopping.set()
    ingest.board.intake.store.join(30)
    ingest.connect().sendall(frames.panic(bus.imei) + frames.panic(other.imei) + login(bus.imei))
    eventually(lambda: ingest.board.intake.received == 3)
    [link] = ingest.board.links
    offered[1].is_weighed = True
    assert [link.is_ready_for_stop(each.imei) for each in (bus, other)] == [False, True]


def test_login_and_heartbeat_are_answered_once_they_are_on_disk(ingest, bus):
    connection = ingest.connect()
    connection.sendall(login(bus.imei))
    assert re.fullmatch(rb"\$LGN\d{14}\*", read_until(connection, b"*"))
    assert login(bus.imei) in next(ingest.journal_folder.glob("*.journal")).read_bytes()
    connection.sendall(f"$,HBT,TEST,1.0.0,{bus.imei},90,20,0,10,60,0000,0.0,0.0*".encode())
    connection.shutdown(socket.SHUT_WR)
    assert read_until(connection, b"*") == b"$HBT*"


@pytest.mark.parametrize("family", ["comma", "fixed_width"])
def test_a_panic_does_not_wait_for_its_terminator(ingest, bus, family):
    comma = frames.panic(bus.imei).removesuffix(b"*")
    ingest.connect().sendall(comma if family == "comma" else frames.kerala(bus.imei, "EPB", "10"))
    assert eventually(Emergency.objects.first).lat == 25.569


def test_a_frame_that_stalls_halfway_is_still_read_whole(patient, ingest, bus):
    connection, report = ingest.connect(), frames.report(bus.imei)
    connection.sendall(report[:75])
    time.sleep(2 * links.PANIC_WAIT_S)
    connection.sendall(report[75:])
    assert eventually(Position.objects.first).lon == 91.883
    assert not RejectedFrame.objects.exists()


def test_with_a_full_disk_nothing_is_acknowledged_but_a_panic_gets_through(ingest, bus, full_disk):
    connection = ingest.connect()
    connection.sendall(login(bus.imei) + frames.panic(bus.imei))
    eventually(lambda: Emergency.objects.exists() and Position.objects.exists())
    connection.shutdown(socket.SHUT_WR)
    assert connection.recv(100) == b""


def test_the_stop_reaches_the_socket_that_the_device_holds_now(ingest, bus, operator):
    old, new = ingest.connect(), ingest.connect()
    old.sendall(frames.panic(bus.imei, time=ago(seconds=5)))
    case = eventually(Emergency.objects.first)
    new.sendall(login(bus.imei) + frames.panic(bus.imei, time=ago(seconds=3)))
    read_until(new, b"*")
    old.close()
    stopping.stop(case.pk, user=operator, reason="test")
    read_until(new, b"SET EO")
    new.sendall(frames.report(bus.imei))
    eventually(lambda: bus.case.is_closed)
    assert [step.kind for step in case.timeline.all()][-3:] == ["stop_sent", "device_off", "closed"]


def test_the_stop_reaches_the_first_socket_after_an_emergency_socket_has_closed(
    ingest, bus, operator
):
    routine = ingest.connect()
    routine.sendall(frames.report(bus.imei, time=ago(seconds=9)))
    eventually(Position.objects.exists)
    with ingest.connect() as emergency:
        emergency.sendall(frames.panic(bus.imei))
    stopping.stop(eventually(Emergency.objects.first).pk, user=operator, reason="test")
    read_until(routine, b"SET EO")


def test_a_device_that_returns_in_a_new_emergency_is_heard_before_any_stop(
    patient, ingest, bus, feed, operator
):
    feed(frames.panic(bus.imei, time=ago(minutes=8)))
    Emergency.objects.update(last_signal_at=ago(minutes=8))
    stopping.stop(bus.case.pk, user=operator, reason="test")
    connection = ingest.connect()
    connection.sendall(login(bus.imei))
    time.sleep(4 * courier.POLL_STOPS_EVERY_S)
    connection.sendall(frames.panic(bus.imei))
    eventually(lambda: bus.case.alarming)
    assert Command.objects.values_list("state", "link_attempts").get() == ("withdrawn", 0)


def test_an_endless_frame_is_kept_with_its_reason_and_cut_off(ingest):
    connection = ingest.connect()
    connection.sendall(b"$PVT," + b"9," * 3000)
    assert is_cut_off(connection)
    assert "4096 bytes" in eventually(RejectedFrame.objects.first).reason


def test_idle_sockets_are_cut_off_strangers_first(ingest, bus):
    known, stranger, mute = (ingest.connect() for _ in range(3))
    known.sendall(frames.report(bus.imei))
    stranger.sendall(frames.report("991234567890123"))
    eventually(lambda: Position.objects.exists() and RejectedFrame.objects.exists())

    def sweep_after(seconds):
        ingest.loop.call_soon_threadsafe(ingest.board.cut_idle_links, time.monotonic() + seconds)

    sweep_after(links.STRANGER_LIMIT_S + 1)
    assert is_cut_off(stranger)
    assert is_cut_off(mute)
    known.sendall(login(bus.imei))
    read_until(known, b"$LGN")
    sweep_after(links.IDLE_LIMIT_S + 1)
    assert is_cut_off(known)


def test_a_connection_speaks_for_one_device_but_no_panic_is_hidden(ingest, bus, settings):
    settings.RELAY_NETWORKS = [ip_network("127.0.0.9/32")]
    other = cast.bus()
    both = frames.report(bus.imei) + frames.report(other.imei)
    ingest.connect().sendall(both + frames.panic(other.imei))
    eventually(lambda: RejectedFrame.objects.count() == 2)
    assert bus.imei in RejectedFrame.objects.first().reason
    assert (Position.objects.get().device, other.case.state) == (bus.device, "open")
    ingest.connect(source="127.0.0.9").sendall(both)
    eventually(Position.objects.filter(device=other.device).exists)


def test_only_listed_networks_may_connect_once_there_is_a_list(ingest, bus, settings):
    settings.DEVICE_NETWORKS, settings.RELAY_NETWORKS = [ip_network("127.0.0.8/32")], []
    assert is_cut_off(ingest.connect(source="127.0.0.7"))
    ingest.connect(source="127.0.0.8").sendall(frames.report(bus.imei))
    eventually(Position.objects.exists)


def test_a_device_may_connect_over_tls(tmp_path, bus):
    certificate, key = make_certificate(tmp_path)
    server = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    server.load_cert_chain(certificate, key)
    client = ssl.create_default_context(cafile=certificate)
    with (
        RunningIngest(tmp_path / "journal", tls=server) as ingest,
        client.wrap_socket(ingest.connect(), server_hostname="127.0.0.1") as connection,
    ):
        connection.sendall(login(bus.imei) + frames.panic(bus.imei))
        read_until(connection, b"$LGN")
        eventually(Emergency.objects.exists)


def test_no_bytes_crash_or_stall_the_listener(ingest, bus, caplog):
    chance = random.Random(140)
    pieces = [b"$", b"*", b",", b"\r\n", b"POST / HTTP/1.1\r\n", b"Content-Length: 9\r\n", b"GET "]
    pieces += [b"vltdata=", b"BTH", b"%", bus.imei.encode(), frames.report(bus.imei)]
    pieces += [frames.kerala(bus.imei), b"Transfer-Encoding: chunked\r\n", b"/sms/inbound?key="]
    for _ in range(150):
        with ingest.connect() as connection, suppress(ConnectionError):
            for _ in range(chance.randint(1, 25)):
                piece = chance.choice([*pieces, chance.randbytes(40)])
                connection.sendall(piece[: chance.choice([None, None, chance.randint(1, 120)])])
    last = cast.bus()
    ingest.connect().sendall(frames.panic(last.imei))
    eventually(Position.objects.filter(device=last.device).exists)
    assert last.case.state == "open"
    assert [entry.getMessage() for entry in caplog.records if entry.levelname == "ERROR"] == []
