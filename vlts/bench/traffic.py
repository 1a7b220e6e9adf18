"""The trackers' side of the sockets. Each kind of traffic runs in a process of its own."""

import select
import socket
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing import get_context
from typing import Any

import numpy as np

from tracking.ingest.limits import allow_many_sockets
from vlts.bench import dialects
from vlts.bench.dialects import DIALECTS, LIVE, STORED
from vlts.bench.fleet import Fleet, Indexes

PROCESSES = get_context("spawn")
TICK_S = 0.01
# Of all reports, these shares come with an alert, a health packet, a resend, or a run of stored
# reports from a time without coverage.
EVENT_SHARE, HEALTH_SHARE, RESEND_SHARE, GAP_SHARE = 0.002, 0.005, 0.001, 0.0005
STORED_PER_GAP = 20
STORED_EVERY_S = 20

Address = tuple[str, int]


class Tally:
    """Shared with the process that watches."""

    def __init__(self) -> None:
        self._counts: Any = PROCESSES.Array("q", 2, lock=False)
        self.started, self.stop = PROCESSES.Event(), PROCESSES.Event()

    def add(self, *, frames: int, reports: int) -> None:
        self._counts[0] += frames
        self._counts[1] += reports

    @property
    def frames(self) -> int:
        return int(self._counts[0])

    @property
    def reports(self) -> int:
        """Each of these must end up as one stored position."""
        return int(self._counts[1])


class Wires:
    """Sockets that never block the sender: what does not fit is kept, and sent when it does."""

    def __init__(self, address: Address, count: int) -> None:
        allow_many_sockets()
        self.sockets = [socket.create_connection(address, 60) for _ in range(count)]
        for each in self.sockets:
            each.setblocking(False)
        self._unsent: dict[int, bytes] = {}

    def send(self, wire: int, data: bytes) -> None:
        if self._unsent:
            data = self._unsent.pop(wire, b"") + data
        try:
            sent = self.sockets[wire].send(data)
        except BlockingIOError:
            sent = 0
        if sent < len(data):
            self._unsent[wire] = data[sent:]

    def close(self) -> None:
        while self._unsent:
            time.sleep(TICK_S)
            for wire in list(self._unsent):
                self.send(wire, b"")
        for each in self.sockets:
            each.close()


@dataclass
class Steady:
    """Every vehicle reports in its turn, each frame in a write of its own."""

    address: Address
    sockets: int
    per_second: int
    # Each run of a vehicle is older than its last, so that no two coincide.
    _stored_from: dict[int, int] = field(default_factory=dict)

    def __call__(self, fleet: Fleet, tally: Tally) -> None:
        wires = Wires(self.address, self.sockets)
        tally.started.set()
        began, done = time.monotonic(), 0
        while not tally.stop.is_set():
            due = min(int((time.monotonic() - began) * self.per_second), done + fleet.size)
            self._send(fleet, wires, np.arange(done, due) % fleet.size, tally)
            done = due
            time.sleep(TICK_S)
        wires.close()

    def _send(self, fleet: Fleet, wires: Wires, indexes: Indexes, tally: Tally) -> None:
        second, lots = int(time.time()), fleet.random.random(len(indexes)).tolist()
        frames = reports = len(indexes)
        unusual = EVENT_SHARE + HEALTH_SHARE + RESEND_SHARE + GAP_SHARE
        states = fleet.at(indexes, second)
        for index, lot, (who, readings) in zip(indexes.tolist(), lots, states, strict=True):
            wire = index % self.sockets
            dialect = DIALECTS[wire % len(DIALECTS)]
            kind = dialects.EVENTS[second % len(dialects.EVENTS)] if lot < EVENT_SHARE else LIVE
            wires.send(wire, frame := dialect.report(kind, who, second, readings))
            if lot >= unusual or lot < EVENT_SHARE:
                continue
            if lot < EVENT_SHARE + GAP_SHARE:
                last = self._stored_from[index] = self._stored_from.get(index, second - 1800) - 600
                wires.send(wire, _stored_run(fleet, index, dialect, last, STORED_PER_GAP))
                frames, reports = frames + STORED_PER_GAP, reports + STORED_PER_GAP
            else:
                wires.send(wire, frame if lot > unusual - RESEND_SHARE else dialects.health(who[0]))
                frames += 1
        tally.add(frames=frames, reports=reports)


def _stored_run(
    fleet: Fleet, index: int, dialect: dialects.Dialect, last: int, count: int
) -> bytes:
    seconds = last - STORED_EVERY_S * np.arange(count)[::-1]
    states = zip(seconds.tolist(), fleet.at(np.full(count, index), seconds), strict=True)
    return b"".join(dialect.report(STORED, who, second, state) for second, (who, state) in states)


@dataclass
class Return:
    """Devices come back all at once. Each logs in, reports, and sends what it has stored."""

    address: Address
    devices: int
    stored_each: int

    def __call__(self, fleet: Fleet, tally: Tally) -> None:
        second, indexes = int(time.time()), np.arange(self.devices)
        runs = [
            _stored_run(fleet, i, DIALECTS[i % len(DIALECTS)], second - 9000, self.stored_each)
            for i in range(self.devices)
        ]
        tally.started.set()
        wires = Wires(self.address, self.devices)
        second = int(time.time())
        for index, (who, readings) in enumerate(fleet.at(indexes, second)):
            live = DIALECTS[index % len(DIALECTS)].report(dialects.EVENTS[0], who, second, readings)
            wires.send(index, dialects.login(*who[:2]) + live + runs[index])
            tally.add(frames=self.stored_each + 2, reports=self.stored_each + 1)
        tally.stop.wait()
        wires.close()


@dataclass
class Posts:
    """Each connection posts vltdata, and posts again as soon as it has its answer."""

    address: Address
    connections: int
    keeps_connections: bool

    def __call__(self, fleet: Fleet, tally: Tally) -> None:
        allow_many_sockets()
        requests, poll = iter(self._requests(fleet)), select.epoll()
        waiting: dict[int, socket.socket] = {}

        def post(connection: socket.socket | None) -> None:
            if connection is None:
                connection = socket.socket()
                connection.connect(self.address)
                poll.register(connection, select.EPOLLIN)
            waiting[connection.fileno()] = connection
            connection.sendall(next(requests))

        tally.started.set()
        for _ in range(self.connections):
            post(None)
        while waiting:
            answered, goes_on = 0, not tally.stop.is_set()
            for descriptor, _ in poll.poll(1):
                connection = waiting.pop(descriptor)
                with suppress(ConnectionError):
                    answered += connection.recv(4096).startswith(b"HTTP/1.1 200")
                if not (goes_on and self.keeps_connections):
                    connection.close()
                if goes_on:
                    post(connection if self.keeps_connections else None)
            tally.add(frames=answered, reports=answered)

    def _requests(self, fleet: Fleet) -> Iterable[bytes]:
        head = b"POST / HTTP/1.1\r\nHost: centre\r\n"
        head += b"" if self.keeps_connections else b"Connection: close\r\n"
        head += b"Content-Type: application/x-www-form-urlencoded\r\nContent-Length: %d\r\n\r\n%b"
        last_round = 0
        while True:
            # A small fleet would otherwise report twice in a second, which may be a resend.
            time.sleep(max(0.0, last_round + 1 - time.time()))
            for first in range(0, fleet.size, 500):
                last_round, indexes = (
                    int(time.time()),
                    np.arange(first, min(first + 500, fleet.size)),
                )
                for who, readings in fleet.at(indexes, last_round):
                    body = b"vltdata=" + dialects.fixed_width_report(who, last_round, readings)
                    yield head % (len(body), body)
