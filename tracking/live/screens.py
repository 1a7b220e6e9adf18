"""What every screen's websocket does: checks its user, joins a group and keeps a heartbeat."""

import asyncio
from contextlib import suppress
from typing import Any

from channels.db import database_sync_to_async
from channels.generic.websocket import AsyncJsonWebsocketConsumer
from django.db import DatabaseError, connection
from django.utils import timezone

from registry.accounts import totp
from registry.models import User

HEARTBEAT_S = 2.0
NOT_ALLOWED = 4403

# All that a socket's rights rest on. Asking this costs a fraction of loading the user again.
STANDING = """
    SELECT account::text,
        ARRAY(SELECT office_id FROM registry_user_offices WHERE user_id = account.id ORDER BY 1),
        ARRAY(SELECT app::text FROM otp_totp_totpdevice AS app WHERE user_id = account.id)
    FROM registry_user AS account, django_session
    WHERE account.id = %s AND session_key = %s AND expire_date > %s"""


class ScreenConsumer(AsyncJsonWebsocketConsumer):
    group: str
    user: User
    _chores: tuple[asyncio.Task[None], ...] = ()
    _standing: object = None

    def allows(self, user: User) -> bool:
        raise NotImplementedError

    async def on_heartbeat(self) -> None:
        """For a screen that has more to do on a timer."""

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
            await asyncio.sleep(HEARTBEAT_S)
            # With the database down the screen stays open, as alarms still come through it.
            with suppress(DatabaseError):
                if not await self._reload_user():
                    for chore in set(self._chores) - {asyncio.current_task()}:
                        chore.cancel()
                    await self.close(NOT_ALLOWED)
                    return
                await self.on_heartbeat()

    @database_sync_to_async
    def _reload_user(self) -> bool:
        """Signing out, a TOTP reset, being disabled and losing an office reach an open socket."""
        user_id, key = getattr(self.scope["user"], "pk", 0), self.scope["session"].session_key
        with connection.cursor() as cursor:
            cursor.execute(STANDING, [user_id, key, timezone.now()])
            standing = cursor.fetchone()
        if standing is None or standing == self._standing:
            return standing is not None
        user = User.objects.filter(pk=user_id, is_active=True).first()
        if user is None or not self.allows(user):
            return False
        if not totp.is_cleared(user, self.scope["session"]):
            return False
        # Read now, for the checks that must work without the database.
        _ = user.office_ids
        self.user, self._standing = user, standing
        return True
