from datetime import timedelta

import pytest
import time_machine
from django.core.cache import cache
from django.utils import timezone
from google.transit import gtfs_realtime_pb2 as gtfs

from alerts.common_layer.unread import Unread
from alerts.emergencies import forwarding, stopping
from alerts.models import Alert, Emergency
from registry.models import Role, Vehicle
from registry.models.tagging import Tagging
from tests.support import cast, frames
from tests.support.frames import ago
from tests.vlts.sharing.holders import Holder
from tracking.history.batches import newest_batch_id, trim_batches
from tracking.models import BatchCursor, PositionBatch
from vlts.models.sharing import FeedEntry, SharingKey, TransitFeed
from vlts.sharing import positions

TRANSIT = "/api/v1/gtfs-rt/vehicle-positions/"


def reports(bus, speeds):
    return [frames.report(bus.imei, time=ago(seconds=100 - speed), speed=speed) for speed in speeds]


def speeds(rows):
    return [row["speed"] for row in rows]


def taxi(office="ML05"):
    made = cast.bus(office)
    Vehicle.objects.filter(pk=made.vehicle.pk).update(category="taxi")
    return made


def alert(bus, **fields):
    now = timezone.now()
    return Alert.objects.create(
        vehicle=bus.vehicle, kind="tilt", first_at=now, last_at=now, **fields
    )


def events(rows):
    return [row["event"].removeprefix("emergency_") for row in rows]


def trim():
    BatchCursor.objects.update_or_create(job="test", defaults={"batch_id": newest_batch_id()})
    trim_batches()


def test_pages_of_any_size_give_each_position_once(holder, bus, feed, monkeypatch):
    monkeypatch.setattr(positions, "MOST_BATCHES", 2)
    for batch in (range(7), [7], [8], [9], range(10, 14)):
        feed(*reports(bus, batch))
    for limit in (1, 2, 3, 7, 8, 14, 100):
        rows, cursor = holder.drain("positions", limit=limit)
        assert speeds(rows) == list(range(14))
        assert holder.drain("positions", cursor)[0] == []


def test_a_late_frame_follows_the_cursor_and_a_resend_does_not(holder, bus, feed):
    [first] = reports(bus, [1])
    feed(first)
    cursor, then = holder.drain("positions", "now")[1], ago(days=2)
    feed(first, frames.report(bus.imei, time=then, stored=True))
    [row] = holder.drain("positions", cursor)[0]
    assert row.pop("received_at").endswith("Z")
    assert row == {
        **{"vehicle": bus.vehicle.number, "category": "bus", "time": f"{then:%FT%TZ}"},
        **{"lat": 25.569, "lon": 91.883, "speed": 30, "heading": 90},
        **{"fix": True, "stored": True, "time_suspect": False},
    }


def test_both_feeds_keep_to_the_keys_categories_and_offices(bus, feed):
    wanted = taxi("ML08")
    for each in (bus, taxi(), cast.bus("ML08"), wanted):
        feed(frames.panic(each.imei))
        alert(each)
    holder = Holder(offices=["ML08"], categories=["taxi"])
    for name, count in (("positions", 1), ("alerts", 2)):
        numbers = [row["vehicle"] for row in holder.drain(name, limit=2)[0]]
        assert numbers == [wanted.vehicle.number] * count


def test_a_cursor_behind_what_is_kept_is_told_how_to_go_on(holder, bus, feed):
    feed(*reports(bus, [1, 2]))
    inside, after = holder.get("positions/", limit=1).json()["cursor"], holder.drain("positions")[1]
    with time_machine.travel(timezone.now() + timedelta(hours=7)):
        feed(*reports(bus, [3]))
        trim()
        gone = holder.get("positions/", cursor=inside)
        assert (gone.status_code, "cursor=oldest" in gone.text) == (410, True)
        assert speeds(holder.drain("positions", after)[0]) == [3]
        assert speeds(holder.drain("positions")[0]) == [3]


def test_an_id_left_unused_after_a_quiet_night_is_no_loss(holder, bus, feed):
    feed(*reports(bus, [1]))
    with time_machine.travel(timezone.now() + timedelta(hours=7)):
        cursor = holder.drain("positions")[1]
        PositionBatch.objects.create(version=1, packed=b"").delete()
        feed(*reports(bus, [2]))
        trim()
        assert speeds(holder.drain("positions", cursor)[0]) == [2]


def test_a_bad_cursor_or_limit_is_named(holder):
    of_alerts = holder.drain("alerts")[1]
    for name, value in [("cursor", of_alerts), ("cursor", "é"), ("limit", 0), ("limit", 20_001)]:
        answer = holder.get("positions/", **{name: value})
        assert (answer.status_code, [*answer.json()]) == (400, [name])


def test_an_alert_that_commits_after_a_later_one_is_not_skipped(holder, bus):
    first, slow, third = (alert(bus).pk for _ in range(3))
    Alert.objects.filter(pk=slow).delete()
    rows, cursor = holder.drain("alerts", limit=1)
    alert(bus, pk=slow)
    rows += holder.drain("alerts", cursor)[0]
    assert [row["id"] for row in rows] == [first, third, slow]
    assert Unread(Alert).take(10) == [first, slow, third]


def test_an_emergency_is_fed_as_it_opens_is_forwarded_and_closes(holder, bus, feed, operator):
    feed(frames.panic(bus.imei, time=ago(seconds=5)), frames.off(bus.imei))
    rows, cursor = holder.drain("alerts")
    forwarding.record_handover(bus.case.pk, user=operator)
    stopping.stop(bus.case.pk, user=operator, reason="help_arrived")
    rows += holder.drain("alerts", cursor)[0]
    assert events(rows) == ["opened", "forwarded", "closed"]
    assert [row["outcome"] for row in rows] == [None, None, "help_arrived"]


def test_a_test_is_left_out_unless_its_opening_was_fed(holder, bus, feed, operator):
    other = cast.bus()
    feed(frames.panic(bus.imei, time=ago(seconds=5)), frames.off(bus.imei))
    holder.drain("alerts")
    feed(frames.panic(other.imei, time=ago(seconds=5)), frames.off(other.imei))
    for each in (bus, other):
        stopping.stop(each.case.pk, user=operator, reason="test")
    rows = holder.drain("alerts")[0]
    assert (events(rows), {row["id"] for row in rows}) == (["opened", "closed"], {bus.case.pk})


def test_a_fitters_trial_is_fed_only_once_it_turns_real(holder, bus, feed, operator):
    trial = Tagging.objects.create(device=bus.device, vehicle=bus.vehicle, started_by=operator)
    feed(frames.panic(bus.imei))
    Emergency.objects.update(test_of=trial)
    assert holder.drain("alerts")[0] == []
    holder.hand_over(vehicle=bus.vehicle.number)
    assert events(holder.drain("alerts")[0]) == ["opened"]


def test_an_alert_cursor_expires_after_a_week(holder, bus):
    cursor = holder.drain("alerts")[1]
    alert(bus)
    holder.drain("alerts")
    with time_machine.travel(timezone.now() + timedelta(days=8)):
        kept = alert(bus)
        assert holder.get("alerts/", cursor=cursor).status_code == 410
        assert [row["id"] for row in holder.drain("alerts")[0]] == [kept.pk]


def test_a_cursor_from_before_a_restore_skips_nothing_unawares(holder, bus, feed):
    alert(bus)
    feed(*reports(bus, [1]))
    cursors = {name: holder.drain(name)[1] for name in ("alerts", "positions")}
    # As after a restore, the numbers that were read now belong to later rows.
    later = timezone.now() + timedelta(seconds=1)
    FeedEntry.objects.update(listed_at=later)
    PositionBatch.objects.update(stored_at=later)
    for name, cursor in cursors.items():
        gone = holder.get(f"{name}/", cursor=cursor)
        assert (gone.status_code, "restored from a backup" in gone.text) == (410, True)


def test_an_office_that_narrows_a_key_cannot_be_deleted(client, db):
    Holder(offices=["ML08"])
    office = cast.office("ML08")
    client.force_login(cast.user(Role.ADMIN, statewide=True))
    answer = client.post(f"/admin/registry/office/{office.pk}/delete/", {"post": "yes"})
    assert (answer.status_code, "Cannot delete" in answer.text) == (200, True)
    assert SharingKey.objects.get().office_ids() == [office.pk]


@pytest.fixture
def published(client):
    cache.clear()

    def read():
        answer = client.get(TRANSIT, headers={"Accept": "application/x-protobuf"})
        return gtfs.FeedMessage.FromString(answer.content)

    return read


def test_the_public_feed_is_empty_until_a_category_is_chosen(published, bus, feed):
    feed(frames.report(bus.imei))
    assert (published().header.gtfs_realtime_version, len(published().entity)) == ("2.0", 0)


def test_the_public_feed_has_fresh_fixes_and_no_sign_of_a_panic(published, bus, feed):
    stale, private, now = cast.bus(), taxi(), ago(seconds=0)
    feed(frames.report(stale.imei, time=ago(minutes=3)), frames.report(private.imei))
    feed(frames.report(bus.imei, time=now, speed=36, flag=True))
    TransitFeed.objects.create(categories=["bus"])
    [entity], number = published().entity, bus.vehicle.number
    assert entity.vehicle == gtfs.VehiclePosition(
        vehicle={"id": number, "label": number, "license_plate": number},
        position={"latitude": 25.569, "longitude": 91.883, "speed": 10, "bearing": 90},
        timestamp=int(now.timestamp()),
    )
    feed(frames.report(stale.imei))
    assert len(published().entity) == 1
    TransitFeed.objects.update(categories=[])
    assert len(published().entity) == 0


def test_an_admin_is_warned_against_publishing_school_buses(client, db):
    client.force_login(cast.user(Role.ADMIN))
    form = client.get("/admin/vlts/transitfeed/", follow=True)
    assert "Do not publish school buses" in form.text
    saved = client.post(form.redirect_chain[-1][0], {"categories": ["school_bus"]}, follow=True)
    assert "are now public" in saved.text
