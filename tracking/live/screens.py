"""What every screen's websocket does: checks its user, joins a group and keeps a heartbeat."""

import asyncio
import time
from contextlib import suppress
from typing import Any

from channels.consumer import get_handler_name
from channels.generic.websocket import AsyncJsonWebsocketConsumer
from django.db import DatabaseError, InterfaceError
from django_otp import DEVICE_ID_SESSION_KEY

from registry.models import User
from tracking.live.doorkeeper import Pass, holder_of

HEARTBEAT_S = 2.0
NOT_ALLOWED = 4403


class ScreenConsumer(AsyncJsonWebsocketConsumer):
    group: str
    user: User
    _chores: tuple[asyncio.Task[None], ...] = ()

    def allows(self, user: User) -> bool:
        raise NotImplementedError

    async def on_heartbeat(self) -> None:
        """For a screen that has more to do on a timer."""

    async def dispatch(self, message: dict[str, Any]) -> None:
        """Channels would first wait for the database's thread, however long its queue."""
        await getattr(self, get_handler_name(message))(message)

    async def connect(self) -> None:
        if not await self._reload_user():
            await self.close()
            return
        # Subscribed before the page hears "open" and loads, so no change falls between the two.
        await self.channel_layer.group_add(self.group, self.channel_name)
        await self.accept()
        self._chores = (asyncio.create_task(self._beat()), asyncio.create_task(self._keep_up()))

    async def disconnect(self, code: int) -> None:
        for chore in self._chores:
            chore.cancel()
        if self._chores:
            await self.channel_layer.group_discard(self.group, self.channel_name)

    async def receive(
        self, text_data: str | None = None, bytes_data: bytes | None = None, **kwargs: Any
    ) -> None:
        with suppress(ValueError, RecursionError):
            await self.receive_json(await self.decode_json(text_data or ""))

    async def _beat(self) -> None:
        while True:
            await asyncio.sleep(HEARTBEAT_S)
            await self.send_json({"type": "heartbeat"})

    async def _keep_up(self) -> None:
        while True:
            # All sockets wake together, and so share one check.
            await asyncio.sleep(HEARTBEAT_S - time.monotonic() % HEARTBEAT_S)
            # With the database down the screen stays open, as alarms still come through it.
            with suppress(DatabaseError, InterfaceError):
                if not await self._reload_user():
                    for chore in set(self._chores) - {asyncio.current_task()}:
                        chore.cancel()
                    await self.close(NOT_ALLOWED)
                    return
                await self.on_heartbeat()

    async def _reload_user(self) -> bool:
        """Signing out, a TOTP reset, being disabled and losing an office reach an open socket."""
        session, signed_in = self.scope["session"], self.scope["user"]
        if not (signed_in and signed_in.pk and session.session_key):
            return False
        shown = Pass(session.session_key, signed_in.pk, session.get(DEVICE_ID_SESSION_KEY))
        user = await holder_of(shown)
        if user is None or not self.allows(user):
            return False
        self.user = user
        return True
