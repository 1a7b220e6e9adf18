import csv
import io

from tests.tracking.trips.roads import MIDNIGHT, NOON

PAGE, API = "/replay/", "/api/v1/history/"
ROUTES = [PAGE, f"{API}journey/", f"{API}position/"]
ROUTES += [f"{API}export/{kind}/" for kind in ("csv", "gpx", "geojson")]


def ask(client, route, start=NOON, end=MIDNIGHT, **query):
    if route.endswith("position/"):
        query.setdefault("at", end.isoformat())
    return client.get(route, {"from": start.isoformat(), "to": end.isoformat(), **query})


def exported(client, **query):
    text = ask(client, f"{API}export/csv/", **query).getvalue().decode()
    return list(csv.DictReader(io.StringIO(text)))
