"""Carries due commands to the devices that this ingest process holds."""

import asyncio
import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import ParamSpec, TypeVar

from django import db

from tracking.commands import delivery
from tracking.models import Command, Transport

logger = logging.getLogger(__name__)

POLL_EVERY_S = 0.25

# Writes to a device, and says whether its socket was still open.
Send = Callable[[bytes], bool]
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Courier:
    def __init__(self) -> None:
        self._sockets: dict[str, Send] = {}
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="courier")

    def connect(self, imei: str, send: Send) -> None:
        self._sockets[imei] = send

    def disconnect(self, imei: str, send: Send) -> None:
        # The device may have reconnected before its old socket was seen to close.
        if self._sockets.get(imei) == send:
            del self._sockets[imei]

    async def run(self) -> None:
        try:
            while True:
                await asyncio.sleep(POLL_EVERY_S)
                for imei in await self._ask(delivery.imeis_with_due_commands) or ():
                    if imei in self._sockets:
                        await self._send_by_socket(imei)
        finally:
            self._thread.submit(db.connections.close_all)
            self._thread.shutdown(wait=False)

    async def _send_by_socket(self, imei: str) -> None:
        command = await self._ask(delivery.lease_next, imei)
        send = self._sockets.get(imei)
        if command and send and send(command.text.encode("ascii") + b"\r\n"):
            await self.record_sent(command, Transport.TCP)

    async def record_sent(self, command: Command, transport: Transport) -> None:
        await self._ask(delivery.record_sent, command.pk, transport)

    async def _ask(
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

        return await asyncio.get_running_loop().run_in_executor(self._thread, attempt)
