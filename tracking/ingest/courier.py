"""Carries due commands to the devices that this ingest process holds.

Stops have a thread and a database connection to themselves, so none waits behind bulk work.
"""

import asyncio
import logging
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from typing import ParamSpec, Protocol, TypeVar

from django import db
from django.utils import timezone

from tracking.commands import attempts, delivery
from tracking.models import Command, Transport

logger = logging.getLogger(__name__)

POLL_STOPS_EVERY_S = 0.25
POLL_OTHERS_EVERY_S = 0.5
# Whoever sent a stop lets another process try next, since its own socket may be a dead one.
POLLS_PASSED_AFTER_SENDING = 3
# A poll reads only what has newly fallen due. A row is stamped before it commits, so each looks
# back a little, and now and then one reads everything.
COMMIT_DELAY = timedelta(seconds=10)
READ_ALL_EVERY_S = 120
LEASED_AT_ONCE = 200
# With more work than this waiting, a reply leaves at once and the command rides on a later one.
LONGEST_BACKLOG = 20

MOST_SOCKETS_PER_DEVICE = 4

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Socket(Protocol):
    def send(self, content: bytes) -> bool:
        """Says whether it was still open."""

    def is_ready_for_stop(self, imei: str) -> bool: ...


class Clerk:
    """Runs queries, one after another, off the event loop."""

    def __init__(self, name: str) -> None:
        self._thread = ThreadPoolExecutor(1, thread_name_prefix=name)
        self.backlog = 0

    async def ask(
        self, query: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Result | None:
        """None while the database is down. The command stays due, so nothing is lost."""

        def attempt() -> Result | None:
            try:
                return query(*args, **kwargs)
            except (db.OperationalError, db.InterfaceError):
                db.connection.close()
            except Exception:
                logger.exception("A command could not be handled")
            return None

        self.backlog += 1
        try:
            return await asyncio.get_running_loop().run_in_executor(self._thread, attempt)
        finally:
            self.backlog -= 1

    def dismiss(self) -> None:
        self._thread.submit(db.connections.close_all)
        self._thread.shutdown(wait=False)


class Courier:
    def __init__(self) -> None:
        # Oldest first. Many devices keep a second socket for emergencies.
        self._sockets: dict[str, list[Socket]] = {}
        self._stopping: dict[str, bool] = {}
        self._polls_to_pass: dict[str, int] = {}
        self._due: set[str] = set()
        # Those of `_due` that have a socket here.
        self._reachable: set[str] = set()
        self._for_stops = Clerk("courier-stops")
        self._for_others = Clerk("courier")

    def connect(self, imei: str, socket: Socket) -> None:
        self._sockets[imei] = [*self._sockets.get(imei, ()), socket][-MOST_SOCKETS_PER_DEVICE:]
        if imei in self._due:
            self._reachable.add(imei)

    def disconnect(self, imei: str, socket: Socket) -> None:
        if others := [other for other in self._sockets.pop(imei, ()) if other is not socket]:
            self._sockets[imei] = others

    async def run(self) -> None:
        try:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._carry_stops())
                tasks.create_task(self._watch_others())
                tasks.create_task(self._carry_others())
        finally:
            self._for_stops.dismiss()
            self._for_others.dismiss()

    def has_command_for(self, imei: str) -> bool:
        return imei in self._stopping or imei in self._due

    async def lease_for_reply(self, imei: str, *, in_emergency: bool) -> Command | None:
        """A command to ride on an HTTP reply. The usual post has none, and costs no query."""
        if (in_emergency or imei in self._stopping) and (
            stop := await self._for_stops.ask(delivery.lease_next, imei, even_if_just_sent=True)
        ):
            return stop
        if imei in self._due and self._for_others.backlog < LONGEST_BACKLOG:
            return next(iter(await self._lease([imei])), None)
        return None

    async def record_sent(self, command: Command, transport: Transport) -> None:
        clerk = self._for_stops if command.is_stop else self._for_others
        await clerk.ask(delivery.record_sent, command.pk, transport)

    async def _carry_stops(self) -> None:
        while True:
            await asyncio.sleep(POLL_STOPS_EVERY_S)
            self._stopping = await self._for_stops.ask(delivery.imeis_being_stopped) or {}
            passing = {i: n for i, n in self._polls_to_pass.items() if i in self._stopping}
            self._polls_to_pass = passing
            for imei, is_due in self._stopping.items():
                sockets = self._sockets.get(imei, [])
                if is_due and passing.get(imei):
                    passing[imei] -= 1
                elif is_due and sockets and all(each.is_ready_for_stop(imei) for each in sockets):
                    await self._send_stop(imei, sockets)

    async def _send_stop(self, imei: str, sockets: list[Socket]) -> None:
        """On every socket, since any of them may be dead without our knowing."""
        if stop := await self._for_stops.ask(delivery.lease_next, imei):
            self._polls_to_pass[imei] = POLLS_PASSED_AFTER_SENDING
            written = [socket.send(_line(stop)) for socket in sockets]
            if any(written):
                await self.record_sent(stop, Transport.TCP)

    async def _watch_others(self) -> None:
        since: datetime | None = None
        read_all_at = 0.0
        while True:
            await asyncio.sleep(POLL_OTHERS_EVERY_S)
            now, reads_all = timezone.now(), time.monotonic() >= read_all_at
            due = await self._for_others.ask(attempts.imeis_due, None if reads_all else since, now)
            if due is None:
                continue
            if reads_all:
                self._due, read_all_at = due, time.monotonic() + READ_ALL_EVERY_S
            else:
                self._due |= due
            self._reachable |= self._sockets.keys() & due
            since = now - COMMIT_DELAY

    async def _carry_others(self) -> None:
        while True:
            await asyncio.sleep(0 if self._reachable else POLL_STOPS_EVERY_S)
            some = [self._reachable.pop() for _ in range(min(len(self._reachable), LEASED_AT_ONCE))]
            leased = await self._lease([imei for imei in some if imei in self._sockets])
            if sent := [each.pk for each in leased if self._write(each.device.imei, each)]:
                await self._for_others.ask(attempts.record_sent, sent, Transport.TCP)

    async def _lease(self, imeis: list[str]) -> list[Command]:
        if not imeis:
            return []
        self._due.difference_update(imeis)
        return await self._for_others.ask(attempts.lease, imeis) or []

    def _write(self, imei: str, command: Command) -> bool:
        return any(socket.send(_line(command)) for socket in reversed(self._sockets.get(imei, [])))


def _line(command: Command) -> bytes:
    return command.text.encode("ascii") + b"\r\n"
