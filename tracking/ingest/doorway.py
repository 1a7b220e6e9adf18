"""Every port takes every protocol: a connection's first bytes say which it speaks."""

import asyncio
import logging
from functools import lru_cache

from tracking.ingest.admission import may_connect
from tracking.ingest.http import HttpLink
from tracking.ingest.links import Link, Switchboard
from tracking.ingest.stream import StreamLink

logger = logging.getLogger(__name__)

HTTP_OPENINGS = (b"POST ", b"GET ", b"PUT ", b"HEAD ")


class Doorway(Link):
    def __init__(self, board: Switchboard) -> None:
        super().__init__(board)
        self._opening = b""

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        self.board.turns.expect_connections()
        if not may_connect(self.host):
            _log_refusal_once(self.host)
            self.transport.abort()

    def data_received(self, data: bytes) -> None:
        self._opening += data
        if any(word.startswith(self._opening) for word in HTTP_OPENINGS):
            return
        link = (HttpLink if self._opening.startswith(HTTP_OPENINGS) else StreamLink)(self.board)
        self.board.links.discard(self)
        self.transport.set_protocol(link)
        link.connection_made(self.transport)
        link.data_received(self._opening)


@lru_cache(maxsize=1000)
def _log_refusal_once(host: str) -> None:
    logger.warning("Refusing connections from %s, which is not in VLTS_DEVICE_NETWORKS", host)
