from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from registry.models import Fitment
from tests.support import cast, frames
from tests.support.frames import IST, ago
from tracking.api import vehicles as api
from tracking.history.reading import positions_of
from tracking.models import LatestPosition, Position

HERE, THERE = (25.5, 91.8), (25.501, 91.801)


def marker(bus):
    return LatestPosition.objects.values_list("lat", "lon").get(vehicle=bus.vehicle)


def trail(vehicle):
    return [row.lat for row in positions_of(vehicle, ago(days=99), ago(days=-1), limit=99)]


def test_a_resend_is_stored_once_and_two_events_of_one_second_twice(bus, feed):
    moment = ago(seconds=30)
    feed(frames.report(bus.imei, time=moment), frames.report(bus.imei, "HB,13", time=moment))
    feed(frames.report(bus.imei, "NR,02", time=moment, stored=True))
    assert sorted(Position.objects.values_list("event", flat=True)) == ["harsh_braking", "location"]


@pytest.mark.parametrize("together", [False, True])
def test_stored_frames_fill_the_trail_and_never_move_the_marker_back(bus, feed, together):
    live = frames.report(bus.imei, at=HERE)
    stored = frames.report(bus.imei, "NR,02", time=ago(days=3), at=THERE, stored=True)
    for batch in [[live, stored]] if together else [[live], [stored]]:
        feed(*batch)
    assert (marker(bus), trail(bus.vehicle)) == (HERE, [THERE[0], HERE[0]])


@pytest.mark.parametrize(
    "fault",
    [
        {"time": ago(days=-2)},
        {"time": ago(days=900)},
        {"time": None},
        {"at": (0, 0)},
        {"fix": False},
    ],
    ids=["future", "long past", "no time", "0,0", "lost fix"],
)
def test_a_faulty_frame_is_kept_but_neither_moves_nor_freezes_the_marker(bus, feed, fault):
    feed(frames.report(bus.imei, time=ago(seconds=20), at=HERE))
    feed(frames.report(bus.imei, **{"time": ago(seconds=10), "at": (26.0, 92.0), **fault}))
    assert (marker(bus), Position.objects.count()) == (HERE, 2)
    feed(frames.report(bus.imei, at=THERE))
    assert marker(bus) == THERE


def test_a_clock_a_little_ahead_does_not_hold_the_marker(bus, feed):
    feed(frames.report(bus.imei, time=ago(seconds=-100), at=HERE))
    feed(frames.report(bus.imei, time=ago(seconds=-2), at=THERE))
    assert marker(bus) == THERE


def test_partitions_split_at_indian_midnight(bus, feed):
    midnight = ago(days=2).astimezone(IST).replace(hour=0, minute=0, second=0)
    times = [midnight - timedelta(seconds=1), midnight]
    feed(*(frames.report(bus.imei, time=time, stored=True) for time in times))
    with connection.cursor() as cursor:
        cursor.execute("SELECT tableoid::regclass::text FROM tracking_position ORDER BY time")
        assert cursor.fetchall() == [(f"tracking_position_{time:%Y%m%d}",) for time in times]


def test_history_stays_with_the_vehicle_when_its_device_moves(bus, feed):
    Fitment.objects.update(removed_at=ago(hours=1))
    new = Fitment.objects.create(device=bus.device, vehicle=cast.vehicle(), fitted_at=ago(hours=1))
    feed(frames.report(bus.imei, at=THERE))
    feed(frames.report(bus.imei, time=ago(hours=2), at=HERE, stored=True))
    assert (trail(bus.vehicle), trail(new.vehicle)) == ([HERE[0]], [THERE[0]])
    assert (marker(bus), marker(new)) == (HERE, THERE)


def test_a_batch_costs_the_same_queries_for_two_devices_as_for_twenty(feed):
    counts = []
    for size in (2, 2, 20):
        reports = [frames.report(cast.bus().imei) for _ in range(size)]
        with CaptureQueriesContext(connection) as queries:
            feed(*reports)
        counts.append(len(queries))
    assert counts[1] == counts[2]


def test_the_api_gives_the_marker_in_utc(client, operator, bus, feed):
    client.force_login(operator)
    url = f"/api/v1/vehicles/{bus.vehicle.number}/"
    assert client.get(url).json()["position"] is None
    moment = ago(seconds=5)
    feed(frames.report(bus.imei, time=moment, at=HERE, speed=42.5))
    assert client.get(url).json()["position"] == {
        "time": f"{moment:%Y-%m-%dT%H:%M:%S}Z",
        "lat": 25.5,
        "lon": 91.8,
        "speed": 42.5,
        "heading": 90,
    }


def test_paging_gives_each_position_once_even_within_one_second(
    client, operator, bus, feed, monkeypatch
):
    monkeypatch.setattr(api, "POSITIONS_PER_PAGE", 2)
    lats, start = [25.1, 25.2, 25.3, 25.4, 25.5, 25.6, 25.7], ago(seconds=60)
    for lat, offset in zip(lats, [0, 1, 1, 1, 1, 1, 2], strict=True):
        feed(frames.report(bus.imei, time=start + timedelta(seconds=offset), at=(lat, 91.8)))
    client.force_login(operator)
    url, seen = f"/api/v1/vehicles/{bus.vehicle.number}/positions/", []
    while url:
        page = client.get(url).json()
        url, seen = page["next"], seen + [row["lat"] for row in page["results"]]
    assert seen == lats


@pytest.mark.parametrize("query", ["from=yesterday", "from=2026-02-02T00:00Z&to=2026-02-01T00:00Z"])
def test_a_bad_span_is_refused_by_name(client, operator, bus, query):
    client.force_login(operator)
    answer = client.get(f"/api/v1/vehicles/{bus.vehicle.number}/positions/?{query}")
    assert (answer.status_code, list(answer.json())) == (400, ["from"])


def test_a_stored_frame_does_not_beat_a_live_one_whose_clock_runs_ahead(bus, feed):
    feed(frames.report(bus.imei, time=ago(seconds=-40), at=HERE))
    feed(frames.report(bus.imei, time=ago(seconds=-20), at=THERE, stored=True))
    assert marker(bus) == HERE


def test_a_frame_that_was_taken_in_part_is_completed_by_its_whole(bus, feed):
    whole = frames.panic(bus.imei, speed=42.5)
    feed(whole[: whole.index(b",E,") + 3])
    feed(whole)
    assert Position.objects.get().speed_kmh == 42.5
