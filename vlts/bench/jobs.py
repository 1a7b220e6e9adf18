"""Runs each of beat's slower jobs once, in this process, and prints how long it took."""

import json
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
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
