"""The pop-ups' websocket. Every signed-in page has one, so it queries only when it has cause."""

import asyncio
import random
from contextlib import suppress
from typing import Any
from urllib.parse import parse_qs

from channels.db import database_sync_to_async
from django.conf import settings
from django.db import DatabaseError
from django.utils import translation

from alerts.rules import pop_ups
from alerts.rules.api import PopUpSerializer
from registry.models import User
from tracking.live.screens import NOT_ALLOWED, ScreenConsumer

BEAT_EVERY_S = 25
# Finds a pop-up whose hint was lost. Spread out, since a restart opens all sockets at once.
LOOK_EVERY_S = (90, 150)
SHORTEST_PAUSE_S = 1
MOST_SHOWN = 3
MOST_COUNTED = 100


class PopUpConsumer(ScreenConsumer):
    def allows(self, user: User) -> bool:
        return True

    async def connect(self) -> None:
        user_id = self.scope["user"].pk if self.scope["user"] else None
        if user_id is None:
            await self.close()
            return
        self.group, self._has_news = pop_ups.group_of(user_id), asyncio.Event()
        await self.channel_layer.group_add(self.group, self.channel_name)
        # The user is checked before anything is sent. A refusal here would not tell the page why.
        await self.accept()
        self._chores = (asyncio.create_task(self._beat()), asyncio.create_task(self._keep_up()))

    async def changed(self, hint: dict[str, Any]) -> None:
        self._has_news.set()

    async def _beat(self) -> None:
        while True:
            await asyncio.sleep(BEAT_EVERY_S)
            await self.send_json({"type": "heartbeat"})

    async def _keep_up(self) -> None:
        while True:
            self._has_news.clear()
            with suppress(DatabaseError):
                if not await self._reload_user():
                    self._chores[0].cancel()
                    await self.close(NOT_ALLOWED)
                    return
                await self.send_json(await self._newest())
            await asyncio.sleep(SHORTEST_PAUSE_S)
            with suppress(TimeoutError):
                await asyncio.wait_for(self._has_news.wait(), random.uniform(*LOOK_EVERY_S))

    @database_sync_to_async
    def _newest(self) -> dict[str, Any]:
        theirs = pop_ups.pop_ups_of(self.user).order_by("-created_at", "-pk")
        newest = list(theirs[:MOST_SHOWN])
        count = len(newest) if len(newest) < MOST_SHOWN else theirs[:MOST_COUNTED].count()
        with translation.override(self._language()):
            shown = PopUpSerializer(newest, many=True).data
        return {"type": "pop-ups", "newest": shown, "count": count, "capped": count == MOST_COUNTED}

    def _language(self) -> str:
        query = parse_qs(self.scope.get("query_string", b"").decode("latin-1"))
        asked = query.get("language", [""])[0]
        return asked if asked in dict(settings.LANGUAGES) else settings.LANGUAGE_CODE
