"""Where every listener hands in its frames: panics go ahead, and all go to the journal."""

import asyncio
import logging
import math
import time
from collections.abc import Callable
from datetime import UTC, datetime

from tracking.ingest.arrivals import Arrival
from tracking.ingest.drills import drill_frame
from tracking.ingest.journal import Journal
from tracking.ingest.store_lane import MOST_IN_MEMORY, StoreLane
from tracking.ingest.urgent_lane import UrgentLane
from tracking.models import Transport
from tracking.protocols.profiles import Profile
from tracking.protocols.records import Event, Record
from tracking.protocols.routine.forms import Recognised

logger = logging.getLogger(__name__)

# Frames that arrive within this time share one sync.
GROUP_PAUSE_S = 0.02
# Past this the journal is taken to be stuck. The store lane must have room for them all.
MOST_AWAITING_JOURNAL = MOST_IN_MEMORY // 2
MOST_WATCHED_DEVICES = 100_000
# After a longer silence a signal may be a new press, whose device's OFF never came here.
REPEATS_WITHIN_S = 30

# Told whether the frames handed in so far reached the disk.
Receipt = Callable[[bool], None]


class Intake:
    def __init__(self, journal: Journal, urgent: UrgentLane, store: StoreLane) -> None:
        self.journal = journal
        self.urgent = urgent
        self.store = store
        self._group: list[Arrival] = []
        self._receipts: list[Receipt] = []
        self._wake = asyncio.Event()
        self._closing = False
        self._last_us = 0
        # When each last signalled.
        self.in_emergency: dict[str, float] = {}
        self.unwritable_since: datetime | None = None
        self.received = self._drills_in_group = 0

    def receive(
        self,
        raw: bytes,
        records: list[Record],
        transport: Transport,
        peer: str,
        link_imei: str,
        profile: Profile | None,
    ) -> Arrival:
        arrival = self._arrive(raw, transport, peer, link_imei)
        arrival.records, arrival.profile = records, profile
        last_signal = self.in_emergency.get(arrival.sender, -math.inf)
        is_repeat = records[0].panic and time.monotonic() - last_signal < REPEATS_WITHIN_S
        for record in records:
            arrival.urgent |= self._is_urgent(record, record.imei or link_imei)
        if arrival.urgent:
            self.urgent.offer(arrival, is_repeat=is_repeat)
        else:
            arrival.can_wait = all(record.history for record in records)
        return arrival

    def receive_routine(
        self, routine: Recognised, transport: Transport, peer: str, link_imei: str
    ) -> None:
        """Not for a device that is `in_emergency`, whose routine report may be what ends it."""
        arrival = self._arrive(routine[1][0], transport, peer, link_imei)
        arrival.routine, arrival.can_wait = routine, routine[0].is_stored

    def disown_drill(self, imei: str) -> None:
        """That frame was a synthetic panic: it is not counted, and no OFF will follow it."""
        self._drills_in_group += 1
        self.in_emergency.pop(imei, None)

    def probe_journal(self) -> None:
        """Only a write shows that it works, and a process out of service gets nothing to write."""
        self._arrive(drill_frame("0" * 32, datetime.now(UTC)), Transport.HTTP, "", "")
        self._drills_in_group += 1

    def _arrive(self, raw: bytes, transport: Transport, peer: str, link_imei: str) -> Arrival:
        if not self._group:
            self._wake.set()
        elif len(self._group) >= MOST_AWAITING_JOURNAL:
            self._give_up_on(*self._take_group())
        now_us = time.time_ns() // 1000
        self._last_us = now_us if now_us > self._last_us else self._last_us + 1
        arrival = Arrival(raw, self._last_us, transport, peer, link_imei)
        self._group.append(arrival)
        return arrival

    def when_journalled(self, receipt: Receipt) -> None:
        """Call it right after `receive`."""
        self._receipts.append(receipt)
        self._wake.set()

    def _is_urgent(self, record: Record, imei: str) -> bool:
        if record.panic:
            if len(self.in_emergency) < MOST_WATCHED_DEVICES:
                self.in_emergency[imei] = time.monotonic()
            return True
        # What ends an emergency, or withdraws its stop, shares its lane and so keeps its order.
        if imei in self.in_emergency and record.emergency is False and not record.history:
            self.in_emergency.pop(imei, None)
            return True
        return record.event in (Event.EMERGENCY_OFF, Event.TILT, Event.IMPACT)

    async def run(self) -> None:
        while not self._closing or self._group:
            await self._wake.wait()
            self._wake.clear()
            await self._write(*self._take_group())
            await asyncio.sleep(GROUP_PAUSE_S)

    def close(self) -> None:
        """`run` returns once what was handed in is written."""
        self._closing = True
        self._wake.set()

    def _take_group(self) -> tuple[list[Arrival], list[Receipt]]:
        taken = self._group, self._receipts
        self.received += len(self._group) - self._drills_in_group
        self._group, self._receipts, self._drills_in_group = [], [], 0
        return taken

    async def _write(self, group: list[Arrival], receipts: list[Receipt]) -> None:
        try:
            if group:
                await asyncio.to_thread(self._append, group)
                self.unwritable_since = None
        except OSError as error:
            if not self.unwritable_since:
                logger.error("The journal cannot be written, so nothing is acknowledged: %s", error)
                self.unwritable_since = datetime.now(UTC)
            self._give_up_on(group, receipts)
        else:
            for receipt in receipts:
                receipt(True)

    def _append(self, group: list[Arrival]) -> None:
        start = self.journal.end
        self.journal.append(group)
        self.store.offer(start, group)

    def _give_up_on(self, group: list[Arrival], receipts: list[Receipt]) -> None:
        self.store.offer_unjournalled(group)
        for receipt in receipts:
            receipt(False)
