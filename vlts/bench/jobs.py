"""Runs each of beat's slower jobs once, in this process, and prints how long it took."""

import json
import sys
import time
from typing import cast

import django
from django.conf import settings
from django.utils.module_loading import import_string

SHORTEST_PERIOD_S = 60


def main() -> None:
    django.setup()
    figures = {}
    for name, entry in settings.CELERY_BEAT_SCHEDULE.items():
        if cast(int, entry["schedule"]) >= SHORTEST_PERIOD_S:
            began = time.monotonic()
            import_string(name)()
            took_s = round(time.monotonic() - began, 1)
            figures[name.rpartition(".")[2]] = f"{took_s} s of {entry['schedule']}"
    print(json.dumps(figures | _pack_a_day(devices=int(sys.argv[1]))))


def _pack_a_day(devices: int) -> dict[str, str]:
    """A whole state's day would not fit on the disk, so this gives a rate."""
    from tracking.retention.jobs import run_jobs
    from vlts.bench.seeding import give_a_past

    rows = give_a_past(10, 76, devices=devices, days_ago=3)
    began = time.monotonic()
    for _ in run_jobs(seconds=3600, wait=True):
        pass
    return {"packing_a_closed_day": f"{rows} rows in {time.monotonic() - began:.1f} s"}


if __name__ == "__main__":
    main()
