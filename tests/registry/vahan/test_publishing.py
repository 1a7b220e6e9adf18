from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from ersslink.models import Message
from registry.models import Esim, Role
from registry.vahan import publishing
from registry.vahan.publishing import publish_devices, publish_fitment
from registry.vahan.waiting import waiting_for
from tests.support import cast
from tests.support.outside import StandIn, deliver_outbox
from tracking.models import DeviceStatus
from tracking.models.health import Outage
from tracking.vahan.tasks import publish_health


def heard(bus, hours_ago=0, **state):
    state["last_contact_at"] = timezone.now() - timedelta(hours=hours_ago)
    DeviceStatus.objects.update_or_create(device=bus.device, defaults=state)


def sweep(vahan, topic):
    """The records of one topic that a sweep brings to VAHAN."""
    vahan.published.clear()
    publish_health()
    deliver_outbox()
    messages = [message for message in vahan.published if message["topic"] == topic]
    return [record for message in messages for record in message["records"]]


def test_fitment_events_wait_out_an_outage_and_arrive_in_order(vahan, bus):
    vahan.is_down = True
    for event in publishing.FITMENT_EVENTS:
        publish_fitment(bus.fitment, event)
    deliver_outbox()
    assert waiting_for(cast.user(Role.ADMIN))[1].count == 1
    vahan.is_down = False
    with time_machine.travel(timezone.now() + timedelta(minutes=1)):
        deliver_outbox()
    records = [message["records"][0] for message in reversed(vahan.published)]
    assert [record["event"] for record in records] == ["activated", "approved", "removed"]
    assert (records[0]["imei"], records[0]["vehicle_number"]) == (bus.imei, bus.vehicle.number)


def test_a_vehicle_without_a_plate_is_published_by_chassis_alone(vahan, bus):
    bus.vehicle.number, bus.vehicle.chassis_number = "NEW00000001", "TESTCHASSIS000001"
    bus.vehicle.save()
    publish_fitment(bus.fitment, "activated")
    [health], [event] = sweep(vahan, "health"), vahan.published[-1]["records"]
    for record in (health, event):
        assert (record["vehicle_number"], record["chassis_number"]) == (None, "TESTCHASSIS000001")


def test_a_device_is_published_once_and_again_when_its_details_change(vahan):
    device = cast.device(uin="TESTUIN1")
    cast.device(in_lab_since=timezone.now())
    [record] = sweep(vahan, "devices")
    assert (record["uin"], record["manufacturer_code"], record["sim2"]) == (
        "TESTUIN1",
        "TEST",
        None,
    )
    assert sweep(vahan, "devices") == []
    Esim.objects.filter(device=device).update(valid_until="2031-03-02")
    assert [record["sim_valid_until"] for record in sweep(vahan, "devices")] == ["2031-03-02"]


def test_health_goes_only_when_it_changes(vahan, bus):
    def words():
        return [record["status"] for record in sweep(vahan, "health")]

    assert words() == ["never_heard"]
    heard(bus, hours_ago=1)
    assert words() == ["working"]
    heard(bus)
    assert words() == []
    heard(bus, main_power=False)
    assert words() == ["power_cut"]
    heard(bus, wire_cut_at=timezone.now())
    assert words() == ["wire_cut"]
    heard(bus, hours_ago=25)
    assert words() == ["silent"]


def test_our_own_outage_is_not_published_as_silence(vahan, bus):
    heard(bus, hours_ago=25)
    now = timezone.now()
    Outage.objects.create(cause="ingest", started_at=now - timedelta(hours=20), ended_at=now)
    assert sweep(vahan, "health")[0]["status"] == "working"


def test_many_devices_go_in_batches_with_no_query_for_each(
    vahan, monkeypatch, django_assert_max_num_queries
):
    monkeypatch.setattr(publishing, "BATCH_SIZE", 20)
    for _ in range(30):
        cast.device()
    with django_assert_max_num_queries(10):
        publish_devices()
    assert [len(each.payload["records"]) for each in Message.objects.order_by("pk")] == [20, 10]


def test_a_long_outage_piles_up_nothing_and_loses_nothing(vahan, bus):
    vahan.is_down = True
    sweep(vahan, "health")
    heard(bus)
    sweep(vahan, "health")
    assert Message.objects.filter(purpose="vahan.health").count() == 1
    with time_machine.travel(timezone.now() + timedelta(hours=7)):
        deliver_outbox()
        vahan.is_down = False
        assert [record["imei"] for record in sweep(vahan, "devices")] == [bus.imei]


def test_without_a_link_nothing_is_queued_and_an_admin_is_told(bus, client):
    publish_fitment(bus.fitment, "activated")
    publish_health()
    assert not Message.objects.exists()
    client.force_login(cast.user(Role.ADMIN))
    assert "Nothing is published" in client.get("/admin/registry/vahanpublication/").text


@pytest.mark.parametrize(("status", "answer"), [(200, b"<html>A proxy</html>"), (401, b"")])
def test_only_vahans_own_word_counts_as_accepted(bus, settings, status, answer):
    with StandIn(status, answer) as server:
        settings.VAHAN_PUBLISH_URL, settings.VAHAN_PUBLISH_SECRET = server.url, "made up"
        publish_fitment(bus.fitment, "approved")
        deliver_outbox()
    message = Message.objects.get()
    assert (message.state, message.attempts) == ("pending", 1)
