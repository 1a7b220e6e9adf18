"""A device's TCP connection."""

import asyncio
import re
import time
from functools import partial

from tracking.ingest.links import PANIC_WAIT_S, QUIET_WAIT_S, Link, Switchboard
from tracking.models import Transport
from tracking.protocols.framing import Framer
from tracking.protocols.records import Kind, Record

# A device in emergency reports every five seconds.
FIRST_REPORT_WAIT_S = 6
# Enough for the login and the live report with which a returning device begins.
BYTES_AT_ONCE = 768
BYTES_PER_TURN = 16 * 1024
# Up to this much a socket is still listened to, so that a panic behind a backlog is seen.
MOST_BYTES_UNREAD = 32 * 1024
# Only a hint, which moves a socket up the queue.
PANIC_SIGN = re.compile(rb"E(?:MR|A,[0-9LH]{1,2},[LH0-9]|PB[0-9])")


class StreamLink(Link):
    carrier = Transport.TCP

    def __init__(self, board: Switchboard) -> None:
        super().__init__(board)
        self.framer = Framer()
        self._timer: asyncio.TimerHandle | None = None
        self._unread = self._examined = b""
        self._has_reported = self._last_was_routine = self._is_paused = False
        self._is_between_frames = True

    def data_received(self, data: bytes) -> None:
        is_waiting = bool(self._unread)
        self._unread += data
        if len(self._unread) > MOST_BYTES_UNREAD:
            self._is_paused = True
            self.transport.pause_reading()
        if PANIC_SIGN.search(data):
            self._take_turn()
        elif not is_waiting:
            self.board.turns.wait(self._take_turn)

    def _take_turn(self, most: int = BYTES_AT_ONCE) -> None:
        """Reads a little at a time, so that one device's flood cannot hold up another's panic."""
        data, self._unread = self._unread, b""
        if len(data) > most:
            # A cut just before a frame's start spares that frame the framer.
            end = max(data.rfind(b"$", 0, most), 0) or most
            data, self._unread = data[:end], data[end:]
        self._read(data)
        if self.transport.is_closing():
            return
        if self._unread:
            turn = partial(self._take_turn, BYTES_PER_TURN)
            self.board.turns.wait_again(turn, is_first=bool(PANIC_SIGN.search(self._unread)))
        elif self._is_paused:
            self._is_paused = False
            self.transport.resume_reading()

    def _read(self, data: bytes) -> None:
        self.heard_at = time.monotonic()
        start, size = 0, len(data)
        while start < size:
            routine = self._is_between_frames and self.forms.recognise(data, start)
            if routine and routine[0].is_comma and self.take_routine(routine):
                start = routine[1].end()
                start += 2 * data.startswith(b"\r\n", start)
                if not self._last_was_routine:
                    self._last_was_routine = self._has_reported = True
                    self.framer.pass_over_frame()
                continue
            end = data.find(b"$", start + 1)
            end = size if end < 0 else end
            self._frame(data[start:end])
            if self.framer.overflowed:
                self.transport.abort()
                return
            start = end
        if not self._is_between_frames and self._timer is None and self.framer.pending:
            self._look_again()

    def _frame(self, data: bytes) -> None:
        for frame in self.framer.feed(data):
            self._take(frame)
        self._is_between_frames, self._last_was_routine = self.framer.is_between_frames, False

    def eof_received(self) -> bool:
        """Stays open a moment, since a device that has finished sending may await its reply."""
        self._flush()
        self.board.intake.when_journalled(lambda _: self.transport.close())
        return True

    def connection_lost(self, exc: Exception | None) -> None:
        super().connection_lost(exc)
        self._flush()
        for imei in self.imeis:
            self.board.courier.disconnect(imei, self)

    def _flush(self) -> None:
        if self._unread and not self.framer.overflowed:
            self._read(self._unread)
        self._unread = b""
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
        records, reply = self.take(frame)
        self._has_reported |= records[0].kind in (Kind.POSITION, Kind.EMERGENCY)
        if reply:
            self.board.intake.when_journalled(partial(self._acknowledge, reply))

    def is_ready_for_stop(self, imei: str) -> bool:
        """A device that returns may be in a new emergency, which must be heard before a stop."""
        has_had_time = time.monotonic() - self.opened_at > FIRST_REPORT_WAIT_S
        return (self._has_reported or has_had_time) and self.urgent_frames_are_weighed(imei)

    def device_joined(self, imei: str) -> None:
        self.board.courier.connect(imei, self)

    def _acknowledge(self, reply: bytes, is_journalled: bool) -> None:
        if is_journalled:
            self.send(reply)


def _is_worth_taking(record: Record, is_quiet: bool) -> bool:
    """Remains that name no device may be the head of a good frame, so they wait until quiet."""
    if record.panic:
        return is_quiet or record.imei is not None
    return is_quiet and record.kind is not Kind.ERROR
