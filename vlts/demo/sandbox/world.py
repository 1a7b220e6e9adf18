"""Everything that the sandbox holds. It lives in memory, and a restart forgets it."""

import asyncio
import json
from collections import deque
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from urllib.parse import urlsplit

from django.utils import timezone

from vlts import config
from vlts.demo import incidents
from vlts.demo.sandbox.erss_desk import ErssDesk
from vlts.demo.trackers import Tracker
from vlts.runtime.folder import DataFolder

MOST_TEXTS = 500


@dataclass(frozen=True)
class Text:
    number: str
    body: str
    at: datetime = field(default_factory=timezone.now)


class World:
    def __init__(self) -> None:
        seed = json.loads((DataFolder.from_environment().path / "seed.json").read_text())
        self.fleet = [Tracker(**vehicle) for vehicle in seed["fleet"]]
        self.trackers = {tracker.number: tracker for tracker in self.fleet}
        self.spares = {spare["vehicle"]: spare["imei"] for spare in seed["spare"]}
        self.erss = ErssDesk()
        self.texts: deque[Text] = deque(maxlen=MOST_TEXTS)
        self._tcp = urlsplit(f"//{config.text('VLTS_DEMO_TCP')}")
        self._tasks = asyncio.TaskGroup()

    async def run(self) -> None:
        async with self._tasks:
            self._tasks.create_task(self.erss.work(set(self.trackers)))
            self._tasks.create_task(incidents.press_panics(self.fleet))
            self._tasks.create_task(incidents.raise_alerts(self.fleet))
            for tracker in self.fleet:
                self._switch_on(tracker)

    def _switch_on(self, tracker: Tracker) -> None:
        self._tasks.create_task(tracker.run(self._tcp.hostname or "", self._tcp.port or 0))

    def tracker_of(self, number: str) -> Tracker | None:
        """A spare has no tracker until someone presses its button here."""
        if number in self.spares and number not in self.trackers:
            self.trackers[number] = Tracker(self.spares[number], number, "", 0, "bus", True)
            self._switch_on(self.trackers[number])
        return self.trackers.get(number)

    def deliver_sms(self, number: str, body: str) -> None:
        self.texts.appendleft(Text(number, body))
        for tracker in self.fleet:
            if tracker.sim == number:
                tracker.obey(body)


@cache
def world() -> World:
    return World()
