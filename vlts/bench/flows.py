"""The measures of frames on their way in."""

import asyncio
import json
import time
from argparse import Namespace
from contextlib import suppress
from subprocess import PIPE
from typing import Any

import numpy as np

from vlts.bench.dialects import DIALECTS, LIVE
from vlts.bench.rig import Rig, meanwhile
from vlts.bench.traffic import Posts, Return, Steady
from vlts.runtime.ports import listen
from vlts.runtime.site import PYTHON
from vlts.runtime.supervisor import Child, StartError

Figures = dict[str, Any]

SAMPLES = 60
POSTING_CONNECTIONS = 1000
RETURNING_DEVICES, STORED_EACH = 10_000, 60
BASELINE_CONNECTIONS = 20
LONGEST_DRAIN_S = 180


async def steady(rig: Rig, options: Namespace) -> Figures:
    rows, counted, pressed = await rig.positions(), await rig.stored_so_far(), rig.panics.frames
    backlog, memory = [], []
    async with rig.driving(Steady(rig.tcp, options.sockets, options.rate)) as tally:
        began, cpu = time.monotonic(), rig.cpu_seconds()
        async with meanwhile(rig.panics.every_second()):
            for sample in range(1, SAMPLES + 1):
                await asyncio.sleep(began + options.seconds * sample / SAMPLES - time.monotonic())
                backlog.append(tally.reports - (await rig.stored_so_far() - counted))
                memory.append(rig.ingest_megabytes())
        seconds = time.monotonic() - began
    sent = tally.reports + rig.panics.frames - pressed
    await rig.until_stored(lambda: counted + sent)
    used = rig.cpu_seconds() - cpu
    return {
        "sockets": options.sockets,
        "seconds": round(seconds),
        "frames_per_s": round(tally.frames / seconds),
        "reports_sent": sent,
        "lost": sent - (await rig.positions() - rows),
        "backlog_by_fifth": _by_fifth(backlog),
        "ingest_mb_by_fifth": _by_fifth(memory),
        "cpu_us_per_frame": round(used.total() * 1e6 / tally.frames, 1),
        "cpu_us_by_process": {name: round(s * 1e6 / tally.frames, 1) for name, s in used.items()},
        "alerts_raised": await rig.count("SELECT count(*) FROM alerts_alert"),
        "panic_to_websocket": await rig.panic_delays(began),
    }


def _by_fifth(samples: list[Any]) -> list[int]:
    return [round(max(part)) for part in np.array_split(samples, 5)]


async def reconnection(rig: Rig, options: Namespace) -> Figures:
    """The rest of the fleet goes on reporting, on the sockets that are left."""
    devices = min(RETURNING_DEVICES, options.sockets * 3 // 5, rig.fleet.size // 2)
    rows, counted, pressed = await rig.positions(), await rig.stored_so_far(), rig.panics.frames
    # Their live report is an ignition alert, which tells it from the rest of the traffic.
    live = """SELECT count(DISTINCT device_id) FROM alerts_alert
        WHERE kind = 'ignition_on' AND id > %s AND device_id <= %s"""
    steady = Steady(rig.tcp, options.sockets - devices, options.rate)
    async with (
        rig.driving(steady) as others,
        meanwhile(rig.panics.every_second()),
        rig.driving(Return(rig.tcp, devices, STORED_EACH)) as returning,
    ):
        began = time.monotonic()
        last_alert = await rig.count("SELECT coalesce(max(id), 0) FROM alerts_alert")
        await rig.until_stored(lambda: devices, lambda: rig.count(live, last_alert, devices))
        live_s = time.monotonic() - began
        # All but what the others have sent in the last two seconds.
        slack = min(2 * options.rate, returning.reports // 10)
        drained_s = None
        # It never drains if the steady traffic alone is too much for the machine.
        with suppress(TimeoutError):
            async with asyncio.timeout(LONGEST_DRAIN_S):
                await rig.until_stored(lambda: counted + returning.reports + others.reports - slack)
                drained_s = round(time.monotonic() - began, 1)
    sent = returning.reports + others.reports + rig.panics.frames - pressed
    await rig.until_stored(lambda: counted + sent)
    return {
        "devices": devices,
        "stored_frames": devices * STORED_EACH,
        "all_live_reports_stored_after_s": round(live_s, 1),
        "backlog_drained_after_s": drained_s,
        "lost": sent - (await rig.positions() - rows),
        "ingest_mb": round(rig.ingest_megabytes()),
        "panic_to_websocket": await rig.panic_delays(began),
    }


async def vltdata(rig: Rig, options: Namespace) -> Figures:
    ways = {"kept_connections": True, "one_connection_a_post": False}
    return {name: await _posting(rig, options, keeps) for name, keeps in ways.items()}


async def _posting(rig: Rig, options: Namespace, keeps_connections: bool) -> Figures:
    rows, counted = await rig.positions(), await rig.stored_so_far()
    connections = min(POSTING_CONNECTIONS, options.sockets)
    async with rig.driving(Posts(rig.vltdata, connections, keeps_connections)) as tally:
        began = time.monotonic()
        await asyncio.sleep(options.seconds / 20)
    await rig.until_stored(lambda: counted + tally.reports)
    return {
        "connections": connections,
        "posts_answered_and_stored_per_s": round(tally.frames / (time.monotonic() - began)),
        "lost": tally.reports - (await rig.positions() - rows),
    }


async def baseline(rig: Rig, options: Namespace) -> Figures:
    with listen("127.0.0.1", 0, "") as listener:
        command = [*PYTHON, "vlts.bench.baseline", str(listener.fileno())]
        server = rig.site.supervisor.start(Child("baseline", command, [listener.fileno()]))
        links = [
            await asyncio.open_connection(*listener.getsockname())
            for _ in range(BASELINE_CONNECTIONS)
        ]
    now = int(time.time())
    # Each round through the fleet is a second earlier, so that no frame is a resend.
    frames = (
        DIALECTS[0].report(LIVE, who, second, readings)
        for second in range(now, 0, -1)
        for who, readings in rig.fleet.at(np.arange(min(rig.fleet.size, 20_000)), second)
    )

    async def send_until(
        end: float, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> int:
        for count, frame in enumerate(frames, 1):
            writer.write(frame)
            await reader.readexactly(1)
            if time.monotonic() > end:
                return count
        return 0

    await send_until(0, *links[0])
    began, cpu = time.monotonic(), rig.cpu_seconds()
    done = sum(
        await asyncio.gather(*(send_until(began + options.seconds / 30, *link) for link in links))
    )
    seconds, used = time.monotonic() - began, rig.cpu_seconds() - cpu
    rig.site.supervisor.dismiss(server)
    for _, writer in links:
        writer.close()
    return {
        "frames_per_s": round(done / seconds),
        "cpu_us_per_frame": round(used.total() * 1e6 / done),
    }


async def jobs(rig: Rig, options: Namespace) -> Figures:
    packed = str(min(options.seconds, options.vehicles))
    run = await asyncio.create_subprocess_exec(*PYTHON, "vlts.bench.jobs", packed, stdout=PIPE)
    output, _ = await run.communicate()
    if run.returncode:
        raise StartError("a job failed.")
    return dict(json.loads(output))
