"""The map's websocket: the page names its view, gets it whole, and from then on what changes."""

import asyncio
import json
import logging
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from channels.db import DatabaseSyncToAsync
from django.db import DatabaseError
from rest_framework.exceptions import ValidationError

from registry.models import User
from tracking.live.asking import view_from
from tracking.live.drawing import Drawing, changes
from tracking.live.fleet import fleet
from tracking.live.screens import ScreenConsumer
from tracking.live.selecting import Sight, View

logger = logging.getLogger(__name__)

SHORTEST_PAUSE_S = 0.1
# Not the thread that Channels shares among all sockets, since a panic's hint waits for that one.
MAP_THREAD = ThreadPoolExecutor(max_workers=1, thread_name_prefix="map")


class MapConsumer(ScreenConsumer):
    group = "map"

    def __init__(self) -> None:
        super().__init__()
        self._asked: Any = None
        self._has_asked = asyncio.Event()
        self._understood: Any = None
        self._view: View | None = None
        self._shown: Drawing | None = None

    def allows(self, user: User) -> bool:
        return user.may_track

    async def connect(self) -> None:
        await super().connect()
        if self._chores:
            self._chores += (asyncio.create_task(self._keep_drawing()),)

    async def receive_json(self, content: Any, **kwargs: Any) -> None:
        self._asked = content
        self._has_asked.set()

    async def _keep_drawing(self) -> None:
        news_of = DatabaseSyncToAsync(self._news, thread_sensitive=False, executor=MAP_THREAD)
        await self._has_asked.wait()
        while True:
            self._has_asked.clear()
            if news := await news_of(self._asked):
                await self.send(news)
            await asyncio.sleep(SHORTEST_PAUSE_S)
            # All sockets wake as the second turns, and so share one reading of the database.
            with suppress(TimeoutError):
                await asyncio.wait_for(self._has_asked.wait(), 1.01 - time.monotonic() % 1)

    def _news(self, asked: Any) -> str | None:
        news: dict[str, Any] | None
        try:
            news = self._changes(asked)
        except ValidationError as error:
            self._understood = asked
            news = {"type": "refused", "errors": error.detail}
        except Exception as error:
            if not isinstance(error, DatabaseError):
                logger.exception("A map could not be drawn")
            # The heartbeats go on, so the page must be told that what it shows is standing still.
            self._shown, news = None, {"type": "stalled"}
        return json.dumps(news, separators=(",", ":")) if news else None

    def _changes(self, asked: Any) -> dict[str, Any] | None:
        """After a refusal the last good view carries on, so that its scope is still kept."""
        if asked is not self._understood:
            self._view, self._understood = view_from(asked), asked
        if self._view is None:
            return None
        shown, self._shown = self._shown, fleet().drawing(Sight.of(self.user), self._view)
        return changes(shown, self._shown)
