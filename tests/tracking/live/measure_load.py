"""Measures a web process with 20 maps open on 400,000 vehicles. Run by name, with pytest -s."""

import json
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress

import numpy as np
import psutil
import pytest
from django.conf import settings
from django.db import connection
from websockets.sync.client import connect

from registry.models import Role
from tests.support import cast
from tests.support.site import users_environment
from tests.vlts.test_websockets import cookie_of
from tracking.history.batches import BatchStage
from tracking.history.points import POINT
from tracking.live import loading
from tracking.live.search import find_owners, find_vehicles

VEHICLES, FRAMES_PER_S, BATCHES_PER_S, SECONDS = 400_000, 20_000, 10, 20
GENERATE = f"""
    CREATE TEMP VIEW numbers AS SELECT generate_series(1, {VEHICLES}) AS n;
    -- Checking these would take most of the run.
    ALTER TABLE registry_fitment DROP CONSTRAINT one_fitment_per_device_at_a_time,
        DROP CONSTRAINT one_fitment_per_vehicle_at_a_time;
    SET max_parallel_workers_per_gather = 0;
    INSERT INTO registry_owner (id, name, mobile, email, address)
    SELECT n, 'Test Owner ' || n, 9000000000 + n, '', '' FROM numbers;
    INSERT INTO registry_vehicle
        (id, number, category, office_id, owner_id, chassis_number, make, colour, speed_limit_kmh)
    SELECT n, 'ML05T' || lpad(n::text, 6, '0'), (ARRAY['bus', 'taxi'])[n %% 2 + 1],
        (%(offices)s)[n %% 10 + 1], n, 'TESTCHASSIS' || n, 'Test make', 'White', 70 FROM numbers;
    INSERT INTO registry_device SELECT (jsonb_populate_record(d, jsonb_build_object(
        'id', n + 1000, 'imei', 991000000000000 + n * 7, 'serial', n))).*
    FROM registry_device AS d, numbers;
    INSERT INTO registry_fitment (device_id, vehicle_id, fitted_at, updated_at)
    SELECT n + 1000, n, now() - interval '9 days', now() FROM numbers;
    INSERT INTO tracking_devicestatus
        (device_id, last_contact_at, last_fix_at, transport, peer, firmware, clock_shift_s)
    SELECT n + 1000, now(), CASE WHEN n %% 50 > 0 THEN now() END, 'tcp', '', '', 0 FROM numbers;
    INSERT INTO tracking_latestposition (vehicle_id, time, received_at, lat, lon, speed_kmh)
    SELECT n, now(), now(), 25 + random() * 1.1, 89.8 + random() * 3, 30 FROM numbers;
    ANALYZE"""


def view(index):
    """Each differs, from the whole state to a few streets, and a few have filters."""
    zoom = (8, 8, 10, 12, 14)[index % 5]
    width, lat, lon = 1500 * 1.406 / 2**zoom, 25.55 + index / 1000, 91.3 + index / 100
    edges = {"south": lat - width / 4, "north": lat + width / 4}
    edges |= {"west": lon - width / 2, "east": lon + width / 2}
    filters = {0: {"status": "moving", "category": "bus"}, 1: {"district": "East Khasi Hills"}}
    return json.dumps({"zoom": zoom, **edges, **filters.get(index, {})})


def batch(turn):
    size = FRAMES_PER_S // BATCHES_PER_S
    ids = (np.arange(size) + turn * size) * 7919 % VEHICLES + 1
    points = np.zeros(size, POINT)
    points["vehicle_id"], points["is_sound"], points["speed_kmh"] = ids, True, 30
    points["time_us"] = points["received_us"] = time.time_ns() // 1000
    points["lat"], points["lon"] = 25 + ids * 0.618034 % 1.1, 89.8 + ids * 0.414214 % 3
    return points


def timed(what, work):
    database = psutil.Process(connection.connection.info.backend_pid)
    began, used = time.perf_counter(), sum(database.cpu_times()[:2])
    work()
    took, used = time.perf_counter() - began, sum(database.cpu_times()[:2]) - used
    print(f"{what}: {took * 1000:.0f} ms, and {used * 1000:.0f} ms of our connection's CPU")


def await_picture(link):
    while json.loads(link.recv(60))["type"] != "map":
        pass


def drain(link):
    received = 0
    with suppress(TimeoutError):
        while True:
            received += len(link.recv(0))
    return received


def start_web(stack):
    listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
    folder, name = settings.DATA_FOLDER, connection.settings_dict["NAME"]
    base, _, query = folder.database_url.partition("?")
    environment = users_environment(
        VLTS_DATA=str(folder.path),
        VLTS_SECRET_KEY=settings.SECRET_KEY,
        VLTS_TOTP="no",
        DATABASE_URL=f"{base.rpartition('/')[0]}/{name}?{query}",
    )
    serve = ["-m", "vlts.runtime.serve", "vlts.asgi:application", str(listener.fileno())]
    web = subprocess.Popen(
        [sys.executable, *serve],
        env=environment,
        pass_fds=[listener.fileno()],
        stderr=subprocess.DEVNULL,
    )
    stack.enter_context(web)
    stack.callback(web.terminate)
    return psutil.Process(web.pid), f"127.0.0.1:{listener.getsockname()[1]}"


@pytest.mark.timeout(900)
@pytest.mark.django_db(transaction=True)
def test_load(meghalaya, operator):
    cast.device()
    with connection.cursor() as cursor:
        cursor.execute(GENERATE, {"offices": [cast.office(f"ML{n:02}").pk for n in range(10)]})
    for user in (operator, cast.user(Role.RTO, ["ML05"]), cast.user(Role.OWNER, owner_id=5)):
        for typed in ("ZZZ", "399999", "2799993", "9910", "ML"):
            timed(f"{user.role} finds {typed}", lambda: find_vehicles(user, typed))  # noqa: B023
    timed("an owner by name", lambda: find_owners(operator, "nobody"))
    horizon = loading.changes_since(None).horizon
    timed("the registry's changes", lambda: loading.changes_since(horizon))
    timed("contacts without a fix", loading.contacts_without_fix)

    with ExitStack() as stack:
        web, address = start_web(stack)
        headers = {"Cookie": cookie_of(operator).decode(), "Origin": f"http://{address}"}
        options = {"additional_headers": headers, "proxy": None, "max_queue": None}
        links = [connect(f"ws://{address}/ws/map/", open_timeout=60, **options) for _ in range(20)]

        def ask(link, index):
            drain(link)
            link.send(view(index))
            await_picture(link)

        def busy_percent(seconds):
            before, began = sum(web.cpu_times()[:2]), time.monotonic()
            for turn in range(seconds * BATCHES_PER_S):
                BatchStage().follow(batch(turn))
                time.sleep(max(0, began + (turn + 1) / BATCHES_PER_S - time.monotonic()))
            return f"{(sum(web.cpu_times()[:2]) - before) / (time.monotonic() - began):.1%}"

        print("20 sockets that ask for nothing:", busy_percent(6))
        for index, link in enumerate(links):
            timed(f"view {index}", lambda: ask(stack.enter_context(link), index))  # noqa: B023
        print("20 maps:", busy_percent(SECONDS), f"{web.memory_info().rss >> 20} MB")
        rates = [drain(link) // SECONDS for link in links]
        print("bytes a second:", rates)
        assert all(rates)
