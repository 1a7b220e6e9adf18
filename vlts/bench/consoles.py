"""Operators' open websockets, and the panics that they wait for."""

import asyncio
import itertools
import json
import time
from collections import defaultdict
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager

import numpy as np
from websockets.asyncio.client import ClientConnection, connect
from websockets.typing import Origin

from vlts.bench import dialects
from vlts.bench.fleet import Fleet
from vlts.bench.traffic import Address

STATE_ZOOM, TOWN_ZOOM = 7, 13


def viewport(centre: Sequence[float], zoom: int) -> dict[str, float]:
    """Of a map 1,536 pixels wide and 1,024 high."""
    (lat, lon), tile = centre, 360 / 2**zoom
    edges = {"south": lat - 2 * tile, "north": lat + 2 * tile}
    return {**edges, "west": lon - 3 * tile, "east": lon + 3 * tile, "zoom": zoom}


class Consoles:
    """Each has the control room's two sockets: one for cases, one for the map."""

    def __init__(self, web_url: str, sessions: Sequence[str]) -> None:
        self.web_url = web_url
        self.sessions = sessions
        # When each console first heard of each case.
        self.heard_at: dict[int, dict[str, float]] = defaultdict(dict)

    def connect(self, path: str, session: str) -> connect:
        return connect(
            f"ws{self.web_url.removeprefix('http')}{path}",
            origin=Origin(self.web_url),
            additional_headers={"Cookie": f"sessionid={session}"},
            proxy=None,
            ping_interval=None,
        )

    @asynccontextmanager
    async def opened(self, towns: Sequence[Sequence[float]]) -> AsyncIterator[None]:
        """Half of the maps show the whole state, and the others a town each."""
        async with asyncio.TaskGroup() as tasks, AsyncExitStack() as sockets:
            for number, session in enumerate(self.sessions):
                for path in ("/ws/control-room/", "/ws/map/"):
                    socket = await sockets.enter_async_context(self.connect(path, session))
                    tasks.create_task(self._listen(socket, session))
                view = (towns[number], TOWN_ZOOM) if number % 2 else (towns[0], STATE_ZOOM)
                await socket.send(json.dumps(viewport(*view)))
            yield

    async def _listen(self, socket: ClientConnection, session: str) -> None:
        async for message in socket:
            if '"changed"' in str(message[:40]) and (case_id := json.loads(message).get("case")):
                self.heard_at[case_id].setdefault(session, time.monotonic())

    def all_heard_at(self, case_id: int) -> float | None:
        heard = self.heard_at[case_id]
        return max(heard.values()) if len(heard) == len(self.sessions) else None


class Panics:
    """Each comes from another vehicle, on a new connection, as many trackers do it."""

    def __init__(self, fleet: Fleet, address: Address) -> None:
        self.fleet = fleet
        self.address = address
        # By the vehicle's index.
        self.pressed_at: dict[int, float] = {}
        self.frames = 0

    def frame(self, indexes: Sequence[int]) -> bytes:
        second = int(time.time())
        self.frames += len(indexes)
        states = self.fleet.at(np.array(indexes, np.int64), second)
        return b"".join(dialects.panic(who, second, readings) for who, readings in states)

    async def press(self) -> None:
        index = self.fleet.size - 1 - len(self.pressed_at)
        frame, self.pressed_at[index] = self.frame([index]), time.monotonic()
        await self._send(frame)

    async def every_second(self) -> None:
        while True:
            # Shielded, since a press that is counted must be sent.
            await asyncio.shield(self.press())
            await asyncio.sleep(1 - time.monotonic() % 1)

    async def keep_signalling(self) -> None:
        """A tracker in emergency repeats its signal every five seconds."""
        for turn in itertools.cycle(range(20)):
            await asyncio.shield(self._send(self.frame([*self.pressed_at][turn::20])))
            await asyncio.sleep(0.25 - time.monotonic() % 0.25)

    async def _send(self, frames: bytes) -> None:
        _, writer = await asyncio.open_connection(*self.address)
        writer.write(frames)
        writer.close()
        await writer.wait_closed()
