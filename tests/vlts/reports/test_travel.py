"""Distance and route, from real frames. A thousandth of a degree northwards is 111.2 m."""

from datetime import timedelta

import pytest

from tests.support import cast, frames
from tests.vlts.reports.helpers import at, change, owner_of, rows, summary
from tracking.models.replay import HistoryLook
from tracking.summaries.tasks import summarise_days

SPAN = {"from": "2026-03-19", "to": "2026-03-20"}


def drive(bus, start, from_lat, minutes, **options):
    """Due north, by 1.112 km a minute."""
    return [
        frames.report(
            bus.imei,
            time=start + timedelta(minutes=minute),
            at=(from_lat + minute / 100, 91.88),
            speed=67,
            **options,
        )
        for minute in range(minutes + 1)
    ]


def distances(client, bus):
    summarise_days()
    found = rows(client, "distance", "date", "distance_km", vehicle=bus.vehicle.number, **SPAN)
    return dict(found)


def km(value):
    return pytest.approx(value, abs=0.02)


def test_late_frames_show_in_their_own_days_distance(client, bus, feed):
    feed(*drive(bus, at(20, 11), 25.5, 10))
    assert distances(client, bus) == {"2026-03-20": km(11.12)}
    feed(*drive(bus, at(19, 23), 25.45, 5, stored=True))
    assert distances(client, bus) == {"2026-03-19": km(5.56), "2026-03-20": km(11.12)}


def test_a_route_lists_trips_and_logs_the_look(client, bus, feed, operator, meghalaya):
    feed(*drive(bus, at(20, 8), 25.57, 10), *drive(bus, at(20, 10), 25.67, 5))
    first, second = rows(client, "route", vehicle=bus.vehicle.number.lower(), **SPAN)
    assert (first["start"], first["minutes"]) == ("2026-03-20T02:30:00Z", 10)
    assert (first["distance_km"], second["distance_km"]) == (km(11.12), km(5.56))
    assert first["origin"].startswith("Shillong")
    look = HistoryLook.objects.get()
    assert (look.user, look.vehicle, look.start) == (operator, bus.vehicle, at(19, 0))


def test_a_buyer_of_many_buses_gets_the_transfer_day_of_each(client, bus, feed):
    fleet = [bus, *(cast.bus() for _ in range(21))]
    for each in fleet:
        feed(*drive(each, at(20, 8), 25.5, 1), *drive(each, at(20, 10), 25.6, 5))
        change(each.vehicle, owner=bus.vehicle.owner, owned_since=at(20, 9))
    summarise_days()
    client.force_login(owner_of(bus))
    assert rows(client, "fleet", "distance_km") == [(km(5.56),)] * len(fleet)


def test_a_new_owner_gets_only_the_part_of_the_day_after_the_transfer(client, bus, feed):
    feed(*drive(bus, at(20, 8), 25.5, 10), *drive(bus, at(20, 10), 25.6, 5))
    summary(bus, 19, distance_m=7000)
    change(bus.vehicle, owned_since=at(20, 9))
    assert distances(client, bus) == {"2026-03-19": 7, "2026-03-20": km(16.68)}
    client.force_login(owner_of(bus))
    assert distances(client, bus) == {"2026-03-20": km(5.56)}
    assert rows(client, "fleet", "distance_km", "trips") == [(km(5.56), 1)]
    assert rows(client, "route", "distance_km", vehicle=bus.vehicle.number) == [(km(5.56),)]
    assert rows(client, "route", vehicle=bus.vehicle.number, to="2026-03-19") == []
