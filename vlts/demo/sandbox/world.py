"""Everything that the sandbox holds. It lives in memory, and a restart forgets it."""

import asyncio
import json
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache

import httpx
from asgiref.sync import sync_to_async
from django.conf import settings
from django.db import DatabaseError, connection
from django.db.models import Q
from django.utils import timezone

from registry.models import DeviceModel, Fitment
from vlts import config
from vlts.demo import incidents
from vlts.demo.network import Network
from vlts.demo.sandbox.erss_desk import ErssDesk
from vlts.demo.trackers import Tracker
from vlts.runtime.folder import DataFolder

MOST_TEXTS = 500
DELIVERED = "1"
FITTING_CHECK_EVERY_S = 1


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
        self.spares = {spare["vehicle"]: spare for spare in seed["spare"]}
        # By IMEI, since a replaced device runs on though its vehicle has another.
        self._powered: dict[str, Tracker] = {}
        self.erss = ErssDesk()
        self.texts: deque[Text] = deque(maxlen=MOST_TEXTS)
        self._network = Network(config.text("VLTS_DEMO_TCP"), config.text("VLTS_DEMO_VLTDATA"))
        self._tasks = asyncio.TaskGroup()

    async def run(self) -> None:
        async with self._tasks:
            self._tasks.create_task(self.erss.work(set(self.trackers)))
            self._tasks.create_task(incidents.press_panics(self.fleet))
            self._tasks.create_task(incidents.raise_alerts(self.fleet))
            self._tasks.create_task(self._power_tagged_devices())
            for tracker in self.fleet:
                self._switch_on(tracker)

    def _switch_on(self, tracker: Tracker) -> None:
        self.trackers[tracker.number] = self._powered[tracker.imei] = tracker
        self._tasks.create_task(self._network.carry(tracker))

    async def _power_tagged_devices(self) -> None:
        """A device that someone tags in the demo comes to life, and takes any new SIM."""
        while True:
            await asyncio.sleep(FITTING_CHECK_EVERY_S)
            for tracker in await sync_to_async(_tagged_trackers)():
                if earlier := self._powered.get(tracker.imei):
                    earlier.sim, earlier.number = tracker.sim, tracker.number
                    self.trackers[tracker.number] = earlier
                else:
                    self._switch_on(tracker)

    def tracker_of(self, number: str) -> Tracker | None:
        """A spare has no tracker until someone presses its button here."""
        if (spare := self.spares.get(number)) and number not in self.trackers:
            self._switch_on(Tracker(spare["imei"], number, spare["sim"], spare["protocol"]))
        return self.trackers.get(number)

    def deliver_sms(self, number: str, body: str, report_url: str) -> None:
        self.texts.appendleft(Text(number, body))
        self._tasks.create_task(self._hand_to_tracker(number, body))
        if report_url.startswith(f"{settings.PUBLIC_URL}/"):
            self._tasks.create_task(self._report_delivery(report_url))

    async def _hand_to_tracker(self, sim: str, body: str) -> None:
        """The network holds a text a little, for a SIM that is only now being switched on."""
        for _ in range(3):
            if tracker := next((one for one in self._powered.values() if one.sim == sim), None):
                tracker.obey(body)
                return
            await asyncio.sleep(FITTING_CHECK_EVERY_S)

    async def _report_delivery(self, url: str) -> None:
        with suppress(httpx.HTTPError, httpx.InvalidURL):
            await self._network.http.get(url.replace("%d", DELIVERED).replace("%A", "ACK"))


def _tagged_trackers() -> list[Tracker]:
    fitted = Fitment.objects.current().filter(
        Q(tagging__isnull=False) | Q(vehicle__changes__isnull=False)
    )
    columns = ("device__imei", "vehicle__number", "device__esim__sim1", "device__model__protocol")
    try:
        rows = list(fitted.values_list(*columns).distinct())
    except DatabaseError:
        connection.close()
        return []
    return [
        Tracker(imei, number, sim, "tcp" if protocol == DeviceModel.Protocol.COMMA else "vltdata")
        for imei, number, sim, protocol in rows
    ]


@cache
def world() -> World:
    return World()
