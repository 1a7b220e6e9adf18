"""A device's TCP connection."""

import asyncio
import time
from datetime import UTC, datetime
from functools import partial

from tracking.ingest.links import Link, Switchboard
from tracking.models import Transport
from tracking.protocols.framing import Framer
from tracking.protocols.records import Kind, Record
from tracking.protocols.replies import reply_to

# How long a frame waits for its terminator. Only a panic is worth taking before it may be whole.
PANIC_WAIT_S = 0.15
QUIET_WAIT_S = 2.0
MOST_DEVICES_PER_LINK = 100_000


class StreamLink(Link):
    def __init__(self, board: Switchboard) -> None:
        super().__init__(board)
        self.framer = Framer()
        self.decoder = board.pipeline.new_decoder()
        self.imeis: set[str] = set()
        self._timer: asyncio.TimerHandle | None = None
        self._examined = b""

    def data_received(self, data: bytes) -> None:
        self.heard_at = time.monotonic()
        for frame in self.framer.feed(data):
            self._take(frame)
        if self.framer.overflowed:
            self.transport.abort()
        elif self._timer is None and self.framer.pending:
            self._look_again()

    def eof_received(self) -> bool:
        """Stays open a moment, since a device that has finished sending may await its reply."""
        self._flush()
        self.board.intake.when_journalled(lambda _: self.transport.close())
        return True

    def connection_lost(self, exc: Exception | None) -> None:
        super().connection_lost(exc)
        self._flush()
        for imei in self.imeis:
            self.board.courier.disconnect(imei, self.send)

    def _flush(self) -> None:
        if self._timer:
            self._timer.cancel()
        for frame in self.framer.close():
            self._take(frame)

    def _look_again(self) -> None:
        self._timer = asyncio.get_running_loop().call_later(PANIC_WAIT_S, self._examine_pending)

    def _examine_pending(self) -> None:
        self._timer = None
        pending = self.framer.pending
        is_quiet = time.monotonic() - self.heard_at >= QUIET_WAIT_S
        if pending and (is_quiet or pending != self._examined):
            self._examined = pending
            records = self.decoder.decode(pending)
            if any(_is_worth_taking(record, is_quiet) for record in records):
                self._take(self.framer.release())
                self._examined = b""
                return
        if pending and not is_quiet:
            self._look_again()

    def _take(self, frame: bytes) -> None:
        records = self.decoder.decode(frame)
        first = records[0]
        if first.imei and first.kind is not Kind.ERROR and first.imei not in self.imeis:
            self._meet(first.imei)
        intake = self.board.intake
        # On a link that carries several devices, a nameless frame could be any one's.
        link_imei = self.imei if first.imei or len(self.imeis) == 1 else ""
        intake.receive(frame, records, Transport.TCP, self.peer, link_imei)
        if reply := reply_to(frame, first, datetime.now(UTC)):
            intake.when_journalled(partial(self._acknowledge, reply))

    def _meet(self, imei: str) -> None:
        self.imei = self.imei or imei
        if len(self.imeis) < MOST_DEVICES_PER_LINK:
            self.imeis.add(imei)
            self.board.courier.connect(imei, self.send)

    def _acknowledge(self, reply: bytes, is_journalled: bool) -> None:
        if is_journalled:
            self.send(reply)


def _is_worth_taking(record: Record, is_quiet: bool) -> bool:
    """Remains that name no device may be the head of a good frame, so they wait until quiet."""
    if record.panic:
        return is_quiet or record.imei is not None
    return is_quiet and record.kind is not Kind.ERROR
