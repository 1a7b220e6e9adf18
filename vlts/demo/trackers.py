"""Simulated trackers: real frames on real sockets, and obedient to the stop command."""

import asyncio
import random
from collections import deque
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

from tracking.protocols.encoding import encode_comma
from tracking.protocols.records import Event, Kind, Record
from vlts.demo.journeys import Journey

ROUTINE_EVERY_S = 20
EMERGENCY_EVERY_S = 5
RECONNECT_AFTER_S = 2
STOP_COMMAND = "SET EO"
OVERSPEED_KMH = 84.0


class Tracker:
    def __init__(
        self, imei: str, number: str, sim: str, road: int, category: str, has_crew: bool
    ) -> None:
        self.imei = imei
        self.number = number
        self.sim = sim
        self.has_crew = has_crew
        self.journey = Journey(road, category, seed=imei)
        self.in_emergency = False
        self._events: deque[Event] = deque(maxlen=100)
        self._wake = asyncio.Event()

    def report(self, event: Event) -> None:
        self._events.append(event)
        self._wake.set()

    def press(self, along_with: Event | None = None) -> None:
        if along_with:
            self.report(along_with)
        self.in_emergency = True
        self.report(Event.EMERGENCY_ON)

    def obey(self, command: str) -> None:
        if command.strip() == STOP_COMMAND:
            self.in_emergency = False
            self.report(Event.EMERGENCY_OFF)

    def record(self, event: Event) -> Record:
        now = datetime.now(UTC)
        fix = self.journey.fix_at(now.timestamp())
        return Record(
            Kind.POSITION,
            self.imei,
            time=now.replace(microsecond=0),
            fix=True,
            lat=round(fix.at[0], 6),
            lon=round(fix.at[1], 6),
            speed_kmh=OVERSPEED_KMH if event is Event.OVERSPEED else round(fix.speed_kmh, 1),
            heading=round(fix.heading, 1),
            altitude_m=1200.0,
            satellites=12,
            ignition=fix.speed_kmh > 0,
            main_power=event is not Event.POWER_CUT,
            emergency=self.in_emergency,
            history=False,
            event=event,
            main_volts=12.6,
            battery_volts=4.1,
            signal=22,
            plate=self.number,
            firmware="1.0.0",
        )

    async def run(self, host: str, port: int) -> None:
        await asyncio.sleep(random.uniform(0, RECONNECT_AFTER_S))
        while True:
            with suppress(OSError):
                reader, writer = await asyncio.open_connection(host, port)
                reporting = asyncio.create_task(self._keep_reporting(writer))
                try:
                    while line := await reader.readline():
                        # Login replies end in a star and no line break.
                        self.obey(line.decode("latin-1").rpartition("*")[2])
                finally:
                    reporting.cancel()
                    writer.close()
            await asyncio.sleep(RECONNECT_AFTER_S)

    async def _keep_reporting(self, writer: asyncio.StreamWriter) -> None:
        writer.write(encode_comma(replace(self.record(Event.LOCATION), kind=Kind.LOGIN)))
        # The first pause is short by chance, so that the fleet does not report in step.
        routine_pause_s = random.uniform(1, ROUTINE_EVERY_S)
        while True:
            self._wake.clear()
            for event in self._take_events():
                record = self.record(event)
                if event in (Event.EMERGENCY_ON, Event.EMERGENCY_OFF):
                    record.kind = Kind.EMERGENCY
                writer.write(encode_comma(record))
            with suppress(TimeoutError):
                pause_s = EMERGENCY_EVERY_S if self.in_emergency else routine_pause_s
                await asyncio.wait_for(self._wake.wait(), pause_s)
            routine_pause_s = ROUTINE_EVERY_S

    def _take_events(self) -> list[Event]:
        events = list(self._events) or [Event.EMERGENCY_ON if self.in_emergency else Event.LOCATION]
        self._events.clear()
        return events
