"""The measures of what people wait for: pages, searches and the control room."""

import asyncio
import time
from argparse import Namespace
from collections.abc import Callable
from datetime import UTC, datetime, timedelta

import httpx

from registry.days import day_of, start_of
from vlts.bench.consoles import STATE_ZOOM, TOWN_ZOOM, viewport
from vlts.bench.fleet import FIRST_IMEI, VEHICLES_WITH_A_PAST, plate_of
from vlts.bench.flows import Figures
from vlts.bench.rig import Rig, meanwhile, spread
from vlts.bench.traffic import Steady
from vlts.runtime.supervisor import StartError

OPEN_CASES = 1000
CASES = "SELECT count(*) FROM alerts_emergency"
# As the control room's page does it.
RELOAD_EVERY_S = 3


def _addresses(rig: Rig) -> dict[str, Callable[[int], str]]:
    """Each takes the number of the try, so that no two tries ask the same."""
    towns, size = rig.fleet.towns, rig.fleet.size
    today = start_of(day_of(datetime.now(UTC)))
    yesterday = {"from": (today - timedelta(days=1)).isoformat(), "to": today.isoformat()}

    def address(path: str, **query: object) -> str:
        return str(httpx.URL(path, params={name: str(value) for name, value in query.items()}))

    def plate(n: int) -> str:
        return plate_of(n * 7919 % size).decode()

    def with_a_past(n: int) -> str:
        return plate_of(n % VEHICLES_WITH_A_PAST).decode()

    return {
        "map_whole_state": lambda n: address("/api/v1/map/", **viewport(towns[n], STATE_ZOOM)),
        "map_town": lambda n: address("/api/v1/map/", **viewport(towns[n], TOWN_ZOOM)),
        "search_part_of_number": lambda n: address("/api/v1/map/search/", q=plate(n)[4:]),
        "search_part_of_imei": lambda n: f"/api/v1/map/search/?q={FIRST_IMEI + n * 7919 % size}"[
            :-1
        ],
        "replay_of_a_day": lambda n: address(
            "/api/v1/history/journey/", vehicle=with_a_past(n), **yesterday
        ),
        "queue": lambda n: "/control-room/lists/",
        "alerts": lambda n: "/alerts/",
        "vehicles": lambda n: address("/vehicles/", q=plate(n)[-4:] * (n % 2)),
        "devices": lambda n: "/devices/",
        "admin_vehicles": lambda n: "/admin/registry/vehicle/",
        "admin_vehicle_search": lambda n: f"/admin/registry/vehicle/?q={plate(n)}",
        "admin_devices": lambda n: "/admin/registry/device/",
        "admin_fitments": lambda n: "/admin/registry/fitment/",
        "admin_alerts": lambda n: "/admin/alerts/alert/",
    }


async def _timed(client: httpx.AsyncClient, address: str, session: str) -> float:
    began = time.monotonic()
    answer = await client.get(address, headers={"Cookie": f"sessionid={session}"})
    if answer.status_code != 200:
        raise StartError(f"{address} answered {answer.status_code}.")
    return time.monotonic() - began


def _client(rig: Rig) -> httpx.AsyncClient:
    return httpx.AsyncClient(base_url=rig.site.web_url, trust_env=False, timeout=120)


async def pages(rig: Rig, options: Namespace) -> Figures:
    """The p95 of each, one request at a time: first with no traffic, then under all of it."""

    async def time_each() -> dict[str, float]:
        figures, tries = {}, range(max(2, min(options.seconds // 15, 40)))
        async with _client(rig) as client:
            for name, address in _addresses(rig).items():
                session = rig.seed["admin"] if "admin" in name else rig.seed["operators"][0]
                seconds = [await _timed(client, address(n), session) for n in tries]
                figures[name] = spread(seconds)["p95_ms"]
        return figures

    quiet, counted = await time_each(), await rig.stored_so_far()
    async with rig.driving(Steady(rig.tcp, options.sockets, options.rate)) as tally:
        loaded = await time_each()
    await rig.until_stored(lambda: counted + tally.reports)
    return {"p95_ms_quiet": quiet, "p95_ms_under_load": loaded}


async def open_cases(rig: Rig, options: Namespace) -> Figures:
    """Every tracker in emergency repeats its signal, and every console reloads its screen."""
    began, burst = time.monotonic(), max(0, OPEN_CASES - len(rig.panics.pressed_at))
    for _ in range(burst):
        await rig.panics.press()
    await rig.until_stored(lambda: len(rig.panics.pressed_at), lambda: rig.count(CASES))
    opened_per_s = round(burst / (time.monotonic() - began))
    queue: list[float] = []
    panel: list[float] = []

    async def work(client: httpx.AsyncClient, number: int, session: str) -> None:
        await asyncio.sleep(number * RELOAD_EVERY_S / len(rig.consoles.sessions))
        while time.monotonic() < began + options.seconds / 10:
            queue.append(await _timed(client, "/control-room/lists/", session))
            panel.append(await _timed(client, f"/control-room/cases/{number + 1}/", session))
            await asyncio.sleep(RELOAD_EVERY_S)

    await asyncio.sleep(3)
    began = time.monotonic()
    async with (
        meanwhile(rig.panics.keep_signalling()),
        meanwhile(rig.panics.every_second()),
        _client(rig) as client,
    ):
        await asyncio.gather(*(work(client, *each) for each in enumerate(rig.consoles.sessions)))
    return {
        "open_cases": await rig.count(CASES),
        "opened_per_s_in_a_burst": opened_per_s,
        "queue": spread(queue),
        "case_panel": spread(panel),
        "panic_to_websocket": await rig.panic_delays(began),
    }
