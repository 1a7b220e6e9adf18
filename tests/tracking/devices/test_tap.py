from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from registry.models import Dealer, Fitment, Role
from tests.support import cast, frames
from tracking.devices import tap
from tracking.lab.tasks import tidy_lab
from tracking.models.tap import TappedFrame


@pytest.fixture
def watch(client, operator):
    def look(device, user=operator):
        client.force_login(user)
        return client.get(f"/devices/{device.imei}/frames/")

    return look


def test_frames_are_kept_only_while_someone_watches(feed, bus, watch):
    feed(frames.report(bus.imei, speed=11))
    watch(bus.device)
    feed(frames.report(bus.imei, speed=22), frames.report(cast.bus().imei))
    tidy_lab()
    assert [b",22.0," in kept.raw for kept in TappedFrame.objects.all()] == [True]
    with time_machine.travel(tap.WATCH_LASTS + timedelta(seconds=1)):
        feed(frames.report(bus.imei, speed=33))
        assert TappedFrame.objects.count() == 1
        tidy_lab()
    assert not TappedFrame.objects.exists()


def test_a_frame_shows_what_it_was_read_as_or_why_it_was_refused(feed, bus, watch):
    watch(bus.device)
    feed(frames.panic(bus.imei), b"<script>\x00\xff", link_imei=bus.imei)
    page = watch(bus.device).text
    assert "Emergency · PANIC" in page
    assert "25.56900, 91.88300" in page
    assert page.count("Refused: ") == 1
    assert r"&lt;script&gt;\x00\xff" in page


def test_only_the_newest_frames_are_kept_and_a_long_one_is_cut(feed, bus, watch):
    watch(bus.device)
    for batch in (range(70), range(70, 80)):
        feed(*(frames.report(bus.imei, speed=speed) for speed in batch))
    feed(b"x" * 5000, link_imei=bus.imei)
    assert TappedFrame.objects.count() == tap.MOST_PER_DEVICE
    page = watch(bus.device).text
    assert "79 km/h" in page
    assert "The first 4096 of 5000 bytes" in page


def test_the_tap_costs_no_query_per_frame(feed, bus, watch, django_assert_max_num_queries):
    watch(bus.device)
    readings = feed.pipeline.overtake([feed.arrival(frames.report(bus.imei)) for _ in range(40)])
    with django_assert_max_num_queries(3):
        tap.TapStage().inspect(readings)
    assert TappedFrame.objects.count() == 40


def test_past_the_limit_a_new_watch_is_refused_in_words(feed, bus, watch, monkeypatch):
    monkeypatch.setattr(tap, "MOST_WATCHED", 1)
    watch(cast.bus().device)
    assert "which is the limit" in watch(bus.device).text
    feed(frames.report(bus.imei))
    assert not TappedFrame.objects.exists()


def test_makers_dealers_and_owners_never_see_a_fitted_devices_frames(client, feed, watch):
    dealer = Dealer.objects.create(name="Test Dealer")
    bus = cast.bus(dealer=dealer)
    watch(bus.device)
    feed(frames.report(bus.imei))
    for user in (
        cast.user(Role.MANUFACTURER, manufacturer=cast.maker()),
        cast.user(Role.DEALER, dealer=dealer),
        cast.user(Role.OWNER, owner=bus.vehicle.owner),
    ):
        assert watch(bus.device, user).status_code == 404
        assert "$PVT" not in client.get(f"/devices/{bus.imei}/").text


def test_an_office_never_sees_frames_from_a_devices_time_in_another_office(feed, bus, watch):
    watch(bus.device)
    feed(frames.report(bus.imei, speed=11))
    bus.fitment.removed_at = timezone.now()
    bus.fitment.save()
    Fitment.objects.create(device=bus.device, vehicle=cast.vehicle("ML08"))
    feed.pipeline.directory.look_up([bus.imei])
    feed(
        frames.report(bus.imei, speed=22, stored=True, time=frames.ago(hours=1)),
        frames.report(bus.imei, speed=33, time=frames.ago(seconds=-2)),
    )
    page = watch(bus.device, cast.user(Role.RTO, ["ML08"])).text
    assert [f"{speed} km/h" in page for speed in (11, 22, 33)] == [False, False, True]
