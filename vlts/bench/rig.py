"""The running site, and the instruments that every measure uses."""

import asyncio
import json
import time
from collections import Counter
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine, Sequence
from contextlib import asynccontextmanager, suppress
from datetime import UTC, datetime
from typing import Any

import numpy as np
import psutil
import psycopg

from tracking.history.points import POINT
from vlts.bench.consoles import Consoles, Panics
from vlts.bench.fleet import Fleet
from vlts.bench.traffic import PROCESSES, Tally
from vlts.runtime.site import Site
from vlts.runtime.supervisor import StartError

GIVE_UP_AFTER_S = 60


class Rig:
    def __init__(self, site: Site, vehicles: int) -> None:
        self.site = site
        self._began_at = datetime.now(UTC)
        self.seed = json.loads((site.folder.path / "seed.json").read_text())
        self.fleet = Fleet(vehicles, self.seed["towns"])
        self.tcp, self.vltdata = site.tcp.getsockname(), site.vltdata.getsockname()
        self.consoles = Consoles(site.web_url, self.seed["operators"])
        self.panics = Panics(self.fleet, self.tcp)
        self._database = psycopg.connect(site.folder.database_url, autocommit=True)

    async def ask(self, query: str, *values: object) -> list[tuple[Any, ...]]:
        return await asyncio.to_thread(lambda: self._database.execute(query, values).fetchall())

    async def count(self, query: str, *values: object) -> int:
        return int((await self.ask(query, *values))[0][0])

    async def stored_so_far(self) -> int:
        """Cheap enough to ask while traffic flows."""
        query = "SELECT coalesce(sum(octet_length(packed)), 0) FROM tracking_positionbatch"
        return await self.count(query) // POINT.itemsize

    async def positions(self) -> int:
        """Those that the bench sent. Compaction may take the seeded ones out of the table."""
        query = "SELECT count(*) FROM tracking_position WHERE received_at >= %s"
        return await self.count(query, self._began_at)

    async def until_stored(
        self, wanted: Callable[[], int], count: Callable[[], Awaitable[int]] | None = None
    ) -> None:
        """Gives up once nothing more has come for a while."""
        last, moved_at = 0, time.monotonic()
        while (stored := await (count or self.stored_so_far)()) < wanted():
            if stored > last:
                last, moved_at = stored, time.monotonic()
            elif time.monotonic() - moved_at > GIVE_UP_AFTER_S:
                return
            await asyncio.sleep(0.25)

    def cpu_seconds(self) -> Counter[str]:
        """Of each server process with its children, the finished ones too."""
        used: Counter[str] = Counter()
        for child in self.site.supervisor.children:
            if child.process is None or child.status is not None:
                raise StartError(f"{child.name} stopped. See {self.site.supervisor.log_of(child)}")
            top = psutil.Process(child.process.pid)
            for process in (top, *top.children(recursive=True)):
                with suppress(psutil.NoSuchProcess):
                    used[child.name] += sum(process.cpu_times()[:4])  # type: ignore[assignment]
        return used

    def ingest_megabytes(self) -> float:
        ingest = next(child for child in self.site.supervisor.children if child.name == "ingest")
        assert ingest.process
        return float(psutil.Process(ingest.process.pid).memory_info().rss) / 1e6

    @asynccontextmanager
    async def driving(self, traffic: Callable[[Fleet, Tally], None]) -> AsyncIterator[Tally]:
        tally = Tally()
        process = PROCESSES.Process(target=traffic, args=(self.fleet, tally), daemon=True)
        process.start()
        try:
            if not await asyncio.to_thread(tally.started.wait, 2 * GIVE_UP_AFTER_S):
                raise StartError("the traffic generator did not start.")
            yield tally
            tally.stop.set()
            await asyncio.to_thread(process.join, GIVE_UP_AFTER_S)
        finally:
            process.kill()
        if process.exitcode != 0:
            raise StartError("the traffic generator failed.")

    async def panic_delays(self, since: float) -> dict[str, float]:
        """From just before the connection is made until the last console has heard."""
        await asyncio.sleep(2)
        cases = dict(await self.ask("SELECT vehicle_id - 1, id FROM alerts_emergency"))
        presses = {index: at for index, at in self.panics.pressed_at.items() if at >= since}
        heard = {index: self.consoles.all_heard_at(cases.get(index, 0)) for index in presses}
        delays = [at - presses[index] for index, at in heard.items() if at]
        return {"panics": len(presses), "unheard": len(presses) - len(delays), **spread(delays)}


def spread(seconds: Sequence[float]) -> dict[str, float]:
    figures = np.percentile(seconds or [np.nan], [50, 95, 99, 100], method="higher") * 1000
    return dict(
        zip(("p50_ms", "p95_ms", "p99_ms", "worst_ms"), figures.round().tolist(), strict=True)
    )


@asynccontextmanager
async def meanwhile(work: Coroutine[None, None, None]) -> AsyncIterator[None]:
    async with asyncio.TaskGroup() as tasks:
        task = tasks.create_task(work)
        yield
        task.cancel()
