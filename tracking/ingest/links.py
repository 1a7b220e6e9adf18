"""What every device connection has, whichever protocol it speaks."""

import asyncio
import time
from dataclasses import dataclass, field
from typing import cast

from tracking.ingest.courier import Courier
from tracking.ingest.intake import Intake
from tracking.ingest.pipeline import Pipeline

# A parked device may report only every ten minutes. A caller that names no device gets less.
IDLE_LIMIT_S = 30 * 60
NAMELESS_LIMIT_S = 2 * 60
LARGEST_UNREAD_REPLIES_BYTES = 64 * 1024


@dataclass
class Switchboard:
    """The parts of the ingest process that connections share."""

    pipeline: Pipeline
    intake: Intake
    courier: Courier
    links: set["Link"] = field(default_factory=set)

    def cut_idle_links(self, now: float) -> None:
        for link in [link for link in self.links if link.is_idle(now)]:
            link.transport.abort()


class Link(asyncio.Protocol):
    transport: asyncio.Transport

    def __init__(self, board: Switchboard) -> None:
        self.board = board
        self.peer = ""
        self.imei = ""
        self.opened_at = self.heard_at = time.monotonic()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        host, port = (transport.get_extra_info("peername") or ("unknown", 0))[:2]
        self.peer = f"{host}:{port}"
        self.board.links.add(self)

    def connection_lost(self, exc: Exception | None) -> None:
        self.board.links.discard(self)

    def is_idle(self, now: float) -> bool:
        if self.imei:
            return now - self.heard_at > IDLE_LIMIT_S
        return now - self.opened_at > NAMELESS_LIMIT_S

    def send(self, content: bytes) -> bool:
        if self.transport.is_closing():
            return False
        if self.transport.get_write_buffer_size() > LARGEST_UNREAD_REPLIES_BYTES:
            self.transport.abort()
            return False
        self.transport.write(content)
        return True
