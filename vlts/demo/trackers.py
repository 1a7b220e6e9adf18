"""What a simulated tracker says, and how it answers commands."""

import asyncio
import random
import re
from collections import deque
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

from tracking.protocols import ota
from tracking.protocols.device_fences import fence_ids
from tracking.protocols.records import Event, Kind, Record
from vlts.demo.journeys import Journey

ROUTINE_EVERY_S = 20
EMERGENCY_EVERY_S = 5
OVERSPEED_KMH = 84.0
FIRMWARE_WORDING = "FOTA {version},{url}"
FACTORY_SETTINGS = {"SL": "70", "DSL": "70", "UR": "20", "URE": "5", "ED": "30", "LBT": "20"}
ECHOES = {"ACTV": Kind.ACTIVATION, "HCHK": Kind.HEALTH_CHECK}
MOST_QUEUED = 100


class Tracker:
    def __init__(
        self,
        imei: str,
        number: str,
        sim: str,
        protocol: str,
        road: int = 0,
        category: str = "bus",
        has_crew: bool = True,
    ) -> None:
        self.imei = imei
        self.number = number
        self.sim = sim
        self.protocol = protocol
        self.has_crew = has_crew
        self.journey = Journey(road, category, seed=imei)
        self.in_emergency = False
        # Without data coverage it has only SMS, until its emergency is stopped.
        self.has_coverage = True
        self.firmware = "1.0.0"
        self.texts: asyncio.Queue[Record] = asyncio.Queue()
        self._settings = dict(FACTORY_SETTINGS)
        self._queued: deque[Record] = deque([self.record(Event.LOCATION)], maxlen=MOST_QUEUED)
        self._wake = asyncio.Event()
        # The first pause is short by chance, so that the fleet does not report in step.
        self._routine_pause_s = random.uniform(1, ROUTINE_EVERY_S)

    def report(self, event: Event) -> None:
        record = self.record(event)
        if self.has_coverage:
            self._queue(record)
        else:
            self.texts.put_nowait(record)

    def press(self, along_with: Event | None = None, *, by_sms: bool = False) -> None:
        self.has_coverage = not by_sms
        if along_with:
            self.report(along_with)
        self.in_emergency = True
        self.report(Event.EMERGENCY_ON)

    def obey(self, command: str) -> None:
        command = command.strip()
        if command == ota.STOP_EMERGENCY:
            self.in_emergency = False
            self.report(Event.EMERGENCY_OFF)
            self.has_coverage = True
        elif echo := re.match(r"(ACTV|HCHK), ?(\w+),", command):
            reply = replace(self.record(Event.LOCATION), kind=ECHOES[echo[1]], code=echo[2])
            self.texts.put_nowait(reply)
        elif key := re.fullmatch(r"ACTV (\w{16})", command):
            self._queue(replace(self.record(Event.LOCATION), kind=Kind.LOGIN, code=key[1]))
        elif update := re.match(r"FOTA ([^,]+),", command):
            self.firmware = update[1]
        else:
            with suppress(ValueError):
                self._acknowledge(*ota.parse_command(command))

    def _acknowledge(self, verb: str, parameters: dict[str, str]) -> None:
        for key, value in parameters.items():
            if verb == "SET":
                self._settings[key] = "#".join(map(str, fence_ids(value))) if key == "GF" else value
            elif verb == "CLR":
                self._settings[key] = FACTORY_SETTINGS.get(key, "")
        known = {**self._settings, "FV": self.firmware}
        values = {key: known.get(key, "") for key in parameters}
        self._queue(replace(self.record(Event.PARAMETER_CHANGED), kind=Kind.ACK, parameters=values))

    def _queue(self, record: Record) -> None:
        self._queued.append(record)
        self._wake.set()

    async def next_record(self) -> Record:
        """Waits until there is something to send over the data link."""
        while not self._queued:
            self._wake.clear()
            pause_s = EMERGENCY_EVERY_S if self.in_emergency else self._routine_pause_s
            self._routine_pause_s = ROUTINE_EVERY_S
            try:
                await asyncio.wait_for(self._wake.wait(), pause_s)
            except TimeoutError:
                if self.in_emergency or self.has_coverage:
                    self.report(Event.EMERGENCY_ON if self.in_emergency else Event.LOCATION)
        return self._queued.popleft()

    def record(self, event: Event) -> Record:
        now = datetime.now(UTC)
        fix = self.journey.fix_at(now.timestamp())
        is_emergency = event in (Event.EMERGENCY_ON, Event.EMERGENCY_OFF)
        return Record(
            Kind.EMERGENCY if is_emergency else Kind.POSITION,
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
            firmware=self.firmware,
        )
