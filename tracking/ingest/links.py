"""What every device connection has, whichever protocol it speaks."""

import asyncio
import time
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from typing import cast

from tracking.ingest.admission import is_relay
from tracking.ingest.arrivals import Arrival
from tracking.ingest.courier import Courier
from tracking.ingest.drills import DRILL_REPLY, drill_token
from tracking.ingest.intake import Intake
from tracking.ingest.pipeline import Pipeline
from tracking.ingest.turns import Turns
from tracking.models import Transport
from tracking.protocols.decoding import Decoder
from tracking.protocols.profiles import DEFAULT_PROFILE
from tracking.protocols.records import Kind, Record
from tracking.protocols.replies import reply_to
from tracking.protocols.routine.forms import Recognised

# A parked device may report only every ten minutes. A caller that we do not know gets less.
IDLE_LIMIT_S = 30 * 60
STRANGER_LIMIT_S = 2 * 60
# How long a frame waits for its end. Only a panic is worth taking before it may be whole.
PANIC_WAIT_S = 0.15
QUIET_WAIT_S = 2.0
LARGEST_UNREAD_REPLIES_BYTES = 64 * 1024
MOST_DEVICES_PER_RELAY = 500_000


@dataclass
class Switchboard:
    """The parts of the ingest process that connections share."""

    pipeline: Pipeline
    intake: Intake
    courier: Courier
    turns: Turns
    links: set["Link"] = field(default_factory=set)

    def cut_idle_links(self, now: float) -> None:
        for link in [link for link in self.links if link.is_idle(now)]:
            link.transport.abort()


class Link(asyncio.Protocol):
    transport: asyncio.Transport
    carrier: Transport

    def __init__(self, board: Switchboard) -> None:
        self.board = board
        self.forms = board.pipeline.routine.forms
        self.host = self.peer = ""
        # The first device heard, and all that this connection may speak for.
        self.imei = ""
        self.imeis: set[str] = set()
        # For each of them, since one device's frames may pass another's.
        self._last_urgent: dict[str, Arrival] = {}
        self.opened_at = self.heard_at = time.monotonic()

    @cached_property
    def decoder(self) -> Decoder:
        return self.board.pipeline.new_decoder()

    @cached_property
    def _is_relay(self) -> bool:
        return is_relay(self.host)

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        self.host, port = (transport.get_extra_info("peername") or ("unknown", 0))[:2]
        self.peer = f"{self.host}:{port}"
        self.board.links.add(self)

    def connection_lost(self, exc: Exception | None) -> None:
        self.board.links.discard(self)

    def is_idle(self, now: float) -> bool:
        # An empty directory has not been loaded yet, and then nobody is a stranger.
        known = self.board.pipeline.directory.devices
        if self.imei and (not known or not known.keys().isdisjoint(self.imeis)):
            return now - self.heard_at > IDLE_LIMIT_S
        return now - self.opened_at > STRANGER_LIMIT_S

    def take(self, frame: bytes) -> tuple[list[Record], bytes | None]:
        """Hands a frame in. Returns its records, and the reply that its device waits for."""
        records = self.decoder.decode(frame)
        first = records[0]
        if first.imei and first.imei not in self.imeis and not _are_unreadable(records):
            self._admit(first.imei)
        # On a link that carries several devices, a nameless frame could be any one's.
        link_imei = self.imei if first.imei or len(self.imeis) == 1 else ""
        profile = self.board.pipeline.directory.profile_of(first.imei)
        if first.imei in self.board.pipeline.directory.devices and len(records) == 1:
            self.forms.learn(frame, first, profile)
        intake = self.board.intake
        arrival = intake.receive(frame, records, self.carrier, self.peer, link_imei, profile)
        if arrival.urgent:
            if arrival.sender in self.imeis:
                self._last_urgent[arrival.sender] = arrival
            if first.imei and drill_token(frame):
                intake.disown_drill(first.imei)
                return records, DRILL_REPLY
        return records, reply_to(frame, first, datetime.now(UTC), profile or DEFAULT_PROFILE)

    def take_routine(self, routine: Recognised) -> bool:
        """Says whether it could. If not, the frame is for `take`."""
        imei, intake = routine[2], self.board.intake
        if imei in intake.in_emergency:
            return False
        if imei not in self.imeis:
            self._admit(imei)
        intake.receive_routine(routine, self.carrier, self.peer, self.imei)
        return True

    def urgent_frames_are_weighed(self, imei: str) -> bool:
        """Until then, one of them may be about to withdraw a stop."""
        return imei not in self._last_urgent or self._last_urgent[imei].is_weighed

    def _admit(self, imei: str) -> None:
        if not self.imei or (self._is_relay and len(self.imeis) < MOST_DEVICES_PER_RELAY):
            self.imei = self.imei or imei
            self.imeis.add(imei)
            self.device_joined(imei)

    def device_joined(self, imei: str) -> None:
        """The connection now speaks for this device."""

    def send(self, content: bytes) -> bool:
        if self.transport.is_closing():
            return False
        if self.transport.get_write_buffer_size() > LARGEST_UNREAD_REPLIES_BYTES:
            self.transport.abort()
            return False
        self.transport.write(content)
        return True


def _are_unreadable(records: list[Record]) -> bool:
    return all(record.kind is Kind.ERROR for record in records)
