"""`vlts bench`: starts a site of its own, takes each measure, and prints the figures as JSON."""

import argparse
import asyncio
import json
import os
import platform
import resource
import sys
import tempfile
from pathlib import Path

import psutil

from vlts.bench import flows, screens
from vlts.bench.rig import Rig
from vlts.runtime.site import Site, management_command, report_failure, whole_number
from vlts.runtime.supervisor import StartError

MEASURES = {
    "steady": flows.steady,
    "reconnection": flows.reconnection,
    "vltdata": flows.vltdata,
    "pages": screens.pages,
    "open_cases": screens.open_cases,
    "jobs": flows.jobs,
    "baseline": flows.baseline,
}
REPORT_EVERY_S = 20
# For each process's files, pipes and database connections.
SPARE_DESCRIPTORS = 500
# One address has no more ports than this to connect from.
MOST_SOCKETS = 25_000


def parse(argv: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="vlts bench",
        description=__doc__,
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    most_sockets = min(
        resource.getrlimit(resource.RLIMIT_NOFILE)[1] - SPARE_DESCRIPTORS, MOST_SOCKETS
    )
    add = parser.add_argument
    add("--vehicles", type=whole_number(5_000_000, least=2000), default=400_000, help="registered")
    add("--geofences", type=whole_number(100_000), default=1000, help="drawn")
    add(
        "--rate",
        type=whole_number(500_000),
        default=0,
        help="reports a second; 0 for one each 20 s",
    )
    add(
        "--sockets",
        type=whole_number(most_sockets, least=10),
        default=most_sockets,
        help="open at once",
    )
    add(
        "--seconds",
        type=whole_number(3600, least=5),
        default=600,
        help="of steady traffic; the other measures scale with it",
    )
    add("--only", nargs="+", choices=MEASURES, default=list(MEASURES), help="the measures to take")
    add("--data", type=Path, help="a new folder in which to keep the site, logs and all")
    parser.set_defaults(host="127.0.0.1", device_host=None, port=0, tcp_port=0, vltdata_port=0)
    options = parser.parse_args(argv)
    options.rate = options.rate or options.vehicles // REPORT_EVERY_S
    if options.rate > options.vehicles // 2:
        parser.error("--rate may be at most half of --vehicles")
    options.sockets = min(options.sockets, options.vehicles)
    return options


def main(argv: list[str]) -> int:
    options = parse(argv)
    # A shell set up for a real site must not aim the bench at that site's servers or links.
    for name in [n for n in os.environ if n.startswith(("VLTS_", "DATABASE_URL", "REDIS_URL"))]:
        del os.environ[name]
    os.environ.update(VLTS_STATE_NAME="Kerala", VLTS_STATE_CODE="KL", VLTS_TOTP="no")
    with tempfile.TemporaryDirectory(prefix="vlts-bench-") as folder:
        options.data = options.data or Path(folder)
        return report_failure(lambda: _run(options))


def _run(options: argparse.Namespace) -> None:
    if options.data.exists() and any(options.data.iterdir()):
        raise StartError(f"{options.data} is not empty. Give the bench a new folder.")
    site = Site(options)
    with site.running():
        _say(f"Registering {options.vehicles:,} vehicles")
        counts = (f"--vehicles={options.vehicles}", f"--geofences={options.geofences}")
        site.start_servers(management_command("prepare", "prepare_bench", *counts))
        site.start_processes()
        asyncio.run(_measure(Rig(site, options.vehicles), options))


async def _measure(rig: Rig, options: argparse.Namespace) -> None:
    machine = {"cores": os.cpu_count(), "memory_gb": round(psutil.virtual_memory().total / 2**30)}
    sizes = {name: getattr(options, name) for name in ("vehicles", "geofences", "rate")}
    print(json.dumps({"machine": machine | {"kind": platform.machine()}, **sizes}), flush=True)
    async with rig.consoles.opened(rig.fleet.towns):
        await _let_it_settle(rig)
        for name in options.only:
            _say(f"Measuring: {name}")
            print(json.dumps({name: await MEASURES[name](rig, options)}), flush=True)


async def _let_it_settle(rig: Rig) -> None:
    """A new ingest process reads the whole registry, as a running one has long since done."""
    for _ in range(90):
        before = rig.cpu_seconds()
        await asyncio.sleep(2)
        if (rig.cpu_seconds() - before)["ingest"] < 0.1:
            return


def _say(progress: str) -> None:
    print(progress, file=sys.stderr, flush=True)
