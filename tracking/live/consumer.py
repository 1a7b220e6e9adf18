"""The map's websocket: the page names its viewport, and gets the markers inside it."""

import time
from contextlib import suppress
from typing import Any

from channels.db import database_sync_to_async
from django.db import DatabaseError

from registry.models import User
from tracking.live.markers import Viewport, markers_in
from tracking.live.screens import HEARTBEAT_S, ScreenConsumer
from tracking.live.stage import MAP_GROUP

SHORTEST_PAUSE_S = 1.0


class MapConsumer(ScreenConsumer):
    group = MAP_GROUP
    viewport: Viewport | None = None
    sent_at = 0.0

    def allows(self, user: User) -> bool:
        return user.may_track

    async def receive_json(self, content: Any, **kwargs: Any) -> None:
        self.viewport = Viewport.parse(content)
        await self._send_markers(unless_within_s=0)

    async def vehicles_moved(self, hint: dict[str, Any]) -> None:
        await self._send_markers(unless_within_s=SHORTEST_PAUSE_S)

    async def on_heartbeat(self) -> None:
        """Catches what a skipped or lost hint announced."""
        await self._send_markers(unless_within_s=HEARTBEAT_S / 2)

    async def _send_markers(self, *, unless_within_s: float) -> None:
        if self.viewport is None or time.monotonic() - self.sent_at < unless_within_s:
            return
        with suppress(DatabaseError):
            await self.send_json(await database_sync_to_async(markers_in)(self.viewport, self.user))
        self.sent_at = time.monotonic()
