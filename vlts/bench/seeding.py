"""Fills an empty site with the bench's vehicles, geofences and operators."""

from datetime import timedelta
from typing import Any

import numpy as np
from auditlog.context import disable_auditlog
from django.db import connection, models, transaction
from django.test import Client
from django.utils import timezone

from registry import models as registry
from registry.days import day_of, start_of
from tracking.history.partitions import ensure_partitions
from tracking.models import Geofence, Town
from vlts.bench.fleet import FIRST_IMEI, OFFICES, VEHICLES_WITH_A_PAST, plate_of

CONSOLES = 20
PLATE = f"""'KL' || to_char(n % {OFFICES} + 1, 'FM00') || chr(65 + n / {OFFICES} / 9000 / 26 % 26)
    || chr(65 + n / {OFFICES} / 9000 % 26) || 1000 + n / {OFFICES} % 9000"""
CATEGORY = "(ARRAY['taxi', 'goods', 'bus', 'goods', 'goods', 'taxi', 'school_bus'])[n % 7 + 1]"
TRACKS_OF_A_DAY = """
    CREATE TEMP TABLE past ON COMMIT DROP AS
    SELECT device AS device_id, moment AS time, 'location' AS event, step::int8 AS fingerprint,
        moment AS received_at, false AS time_suspect, false AS stored, true AS fix,
        round((%(lat)s + 0.05 * sin(step / 25.0) + random() / 2e4)::numeric, 6) AS lat,
        round((%(lon)s + 0.05 * cos(step / 25.0) + random() / 2e4)::numeric, 6) AS lon,
        40 AS speed_kmh, true AS ignition
    FROM generate_series(1, %(devices)s) AS device, generate_series(0, 4319) AS step,
        LATERAL (SELECT %(start)s + step * interval '20 s' AS moment) AS timed
    ORDER BY step, device"""


def seed_bench(vehicles: int, geofences: int) -> dict[str, Any]:
    towns = list(Town.objects.order_by("-population").values_list("lat", "lon")[:200])
    with transaction.atomic(), disable_auditlog():
        _register(vehicles)
        _draw_geofences(geofences, towns, vehicles)
        give_a_past(*towns[0], devices=VEHICLES_WITH_A_PAST, days_ago=1)
        operators = [_session(f"operator{n}", registry.Role.OPERATOR) for n in range(CONSOLES)]
        admin = _session("admin", registry.Role.ADMIN)
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")
        cursor.execute("CHECKPOINT")
    return {"towns": towns, "operators": operators, "admin": admin}


def _register(count: int) -> None:
    """In an empty site, the vehicle, device and fitment of index n all get the id n + 1."""
    today, long_ago = timezone.localdate(), timezone.now() - timedelta(days=90)
    next_year = today + timedelta(days=365)
    offices = registry.Office.objects.bulk_create(
        registry.Office(code=f"KL{n + 1:02}", name=f"Bench Office {n + 1}") for n in range(OFFICES)
    )
    maker = registry.Manufacturer.objects.create(code="BENCH", name="Bench Trackers")
    model = maker.device_models.create(name="Bench 100")
    dealer = registry.Dealer.objects.create(name="Bench Dealer")
    owner = registry.Owner.objects.create(name="Bench Owner 0", mobile="9000000000")
    _multiply(owner, count // 3 + 1, name="'Bench Owner ' || n", mobile="9000000000 + n")
    vehicle = owner.vehicles.create(number=plate_of(0).decode(), category="taxi", office=offices[0])
    where = {"office_id": f"n % {OFFICES} + 1", "owner_id": "n / 3 + 1"}
    _multiply(vehicle, count, number=PLATE, category=CATEGORY, **where)
    device = model.devices.create(imei=str(FIRST_IMEI))
    _multiply(device, count, imei=f"{FIRST_IMEI} + n", serial="'BENCH-' || n")
    esim = registry.Esim.objects.create(
        device=device, iccid=str(8991 * 10**15), sim1="5750000000000", valid_until=next_year
    )
    numbers = {"iccid": f"{esim.iccid} + n", "sim1": f"{esim.sim1} + n"}
    _multiply(esim, count, device_id="n + 1", **numbers)
    dates = dict.fromkeys(("fitted_at", "activated_at", "approved_at"), long_ago)
    fitment = device.fitments.create(vehicle=vehicle, dealer=dealer, **dates)
    _multiply(fitment, count, device_id="n + 1", vehicle_id="n + 1")
    permit = vehicle.permits.create(number="BENCH/0", valid_from=today, valid_until=next_year)
    _multiply(permit, count, vehicle_id="n + 1", number="'BENCH/' || n")
    driver = vehicle.crew.create(name="Bench Driver 0", mobile="8000000000")
    _multiply(driver, count, vehicle_id="n + 1", name="'Bench Driver ' || n")


def _multiply(first: models.Model, count: int, **differences: str) -> None:
    """Adds copies of a row, numbered n from 1. A difference is SQL. The ORM would take minutes."""
    names = [f.column for f in first._meta.concrete_fields if not f.primary_key and f.column]
    values = ", ".join(differences.get(name, f"first.{name}") for name in names)
    with connection.cursor() as cursor:
        cursor.execute(
            f"""INSERT INTO {first._meta.db_table} ({", ".join(names)}) SELECT {values}
                FROM {first._meta.db_table} AS first, generate_series(1, {count - 1}) AS n
                WHERE first.id = {first.pk} ORDER BY n"""
        )


def _draw_geofences(count: int, towns: list[tuple[float, float]], vehicles: int) -> None:
    """Of each ten: six school zones, two restricted areas, and two routes for 20 vehicles each."""
    random = np.random.default_rng(140)
    for number in range(count):
        centre = (random.choice(towns) + random.normal(0, 0.05, 2))[::-1]
        fence = Geofence(name=f"Bench fence {number}")
        if number % 10 < 6:
            fence.shape, fence.reach_m, fence.speed_limit_kmh = Geofence.Shape.CIRCLE, 300, 50
            fence.geometry = {"type": "Point", "coordinates": centre.tolist()}
            fence.all_vehicles, fence.on_entry = True, number % 10 == 0
        elif number % 10 < 8:
            angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
            corners = np.stack([np.cos(angles), np.sin(angles)]) * random.uniform(3e-3, 6e-3, 24)
            ring = (centre + corners.T).tolist()
            fence.shape, fence.purpose = Geofence.Shape.AREA, Geofence.Purpose.RESTRICTED
            fence.geometry = {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}
            fence.categories = ["goods"]
        else:
            line = centre + np.cumsum(random.normal(0.001, 0.002, (100, 2)), axis=0)
            fence.shape, fence.purpose = Geofence.Shape.ROUTE, Geofence.Purpose.PERMITTED
            fence.geometry, fence.reach_m = (
                {"type": "LineString", "coordinates": line.tolist()},
                150,
            )
        fence.save()
        if fence.shape == Geofence.Shape.ROUTE:
            fence.vehicles.set(random.integers(1, vehicles + 1, 20).tolist())


@transaction.atomic
def give_a_past(lat: float, lon: float, *, devices: int, days_ago: int) -> int:
    """Stores and counts a whole day's reports of the first few devices, in their real order."""
    start = start_of(day_of(timezone.now()) - timedelta(days=days_ago))
    with connection.cursor() as cursor:
        cursor.execute(
            TRACKS_OF_A_DAY, {"lat": lat, "lon": lon, "start": start, "devices": devices}
        )
        ensure_partitions(cursor, "past")
        cursor.execute("SELECT * FROM past LIMIT 0")
        names = ", ".join(column.name for column in cursor.description)
        cursor.execute(f"INSERT INTO tracking_position ({names}) SELECT * FROM past")
        return int(cursor.rowcount)


def _session(name: str, role: registry.Role) -> str:
    """The user has no password, so nobody else can sign in."""
    client = Client()
    user = registry.User.objects.create_user(name, role=role, statewide=True)
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return str(client.session.session_key)
