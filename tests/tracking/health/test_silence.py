from datetime import timedelta

import pytest
from django.utils import timezone

from ersslink.models import Message
from registry.models import Fitment, Owner, Role
from tests.support import cast, frames
from tracking.health.replies import HealthStage
from tracking.health.silence import silent_fitments
from tracking.health.tasks import report_silent_devices
from tracking.models import DeviceStatus, Transport
from tracking.models.health import IngestHeartbeat, Outage

HOUR = timedelta(hours=1)


def hear(*buses, transport=Transport.TCP):
    for bus in buses:
        contact = {"last_contact_at": timezone.now(), "transport": transport}
        DeviceStatus.objects.update_or_create(device=bus.device, defaults=contact)


def told():
    texts = Message.objects.filter(purpose="sms.silent").order_by("pk")
    return list(texts.values_list("recipient", flat=True))


def owners(*buses):
    return [bus.vehicle.owner.mobile for bus in buses]


@pytest.fixture
def wait(clock, settings):
    """Hours pass with ingest up, while it hears the given buses."""
    settings.SILENT_AFTER_HOURS = 6
    HealthStage().tick()

    def wait(hours, hearing=()):
        for _ in range(hours):
            clock.shift(HOUR)
            IngestHeartbeat.objects.update(beat_at=timezone.now())
            hear(*hearing)
            report_silent_devices()

    return wait


def test_one_silence_is_one_text_and_a_new_silence_another(wait, bus, feed):
    feed(frames.report(bus.imei))
    wait(5)
    assert told() == []
    wait(10)
    assert told() == owners(bus)
    assert bus.vehicle.number in Message.objects.get().payload["text"]

    feed(frames.report(bus.imei))
    wait(5)
    assert told() == owners(bus)
    wait(2)
    assert told() == owners(bus, bus)


def test_the_text_goes_to_the_permit_holder(wait, bus):
    holder, today = Owner.objects.create(name="Test Holder", mobile="9000400001"), timezone.now()
    bus.vehicle.permits.create(
        holder=holder, valid_from=today - 48 * HOUR, valid_until=today + 48 * HOUR
    )
    hear(bus)
    wait(6)
    assert told() == ["9000400001"]


def test_a_device_never_heard_is_told_of_once_counting_from_its_fitment(wait, bus):
    Fitment.objects.update(fitted_at=timezone.now())
    wait(5)
    assert told() == []
    wait(3)
    assert told() == owners(bus)
    assert not silent_fitments(HOUR, timezone.now())


def test_a_removed_device_is_not_silent(wait, bus):
    hear(bus)
    Fitment.objects.filter(device=bus.device).update(removed_at=timezone.now())
    wait(8)
    assert told() == []


def test_silence_before_the_fitment_does_not_count(wait, bus):
    hear(bus)
    wait(4)
    Fitment.objects.update(fitted_at=timezone.now())
    wait(5)
    assert told() == []
    wait(1)
    assert told() == owners(bus)


def test_the_text_waits_for_a_gateway(wait, bus, settings, sms):
    settings.SMS_URL = ""
    hear(bus)
    wait(8)
    assert told() == []
    settings.SMS_URL = sms.url
    wait(1)
    assert told() == owners(bus)


def test_time_when_ingest_was_down_does_not_count(wait, bus, clock, client):
    hear(bus)
    wait(4)
    clock.shift(30 * HOUR)
    report_silent_devices()
    HealthStage().tick()
    report_silent_devices()
    wait(1)
    assert told() == []
    wait(1)
    assert told() == owners(bus)

    client.force_login(cast.user(Role.ADMIN))
    assert "Ingest was down" in client.get("/admin/tracking/outage/").text


def test_steady_ticks_record_no_outage(clock):
    for _ in range(40):
        HealthStage().tick()
        clock.shift(timedelta(seconds=5))
    assert not Outage.objects.exists()


def test_a_fleet_that_goes_quiet_at_once_is_our_outage_however_long_it_lasts(wait, clock):
    *fleet, broken = [cast.bus() for _ in range(3)]
    hear(*fleet, broken)
    wait(8)
    clock.shift(timedelta(days=10))
    hear(fleet[0], transport=Transport.SMS)
    wait(1)
    wait(5, hearing=fleet)
    assert told() == []
    wait(1, hearing=fleet)
    assert told() == owners(broken)


def test_one_operators_devices_going_quiet_together_are_excused_for_three_days(wait, clock):
    cut_off, rest = [cast.bus() for _ in range(10)], [cast.bus() for _ in range(10)]
    hear(*cut_off)
    wait(8, hearing=rest)
    assert told() == []
    clock.shift(timedelta(days=3))
    wait(1, hearing=rest)
    assert sorted(told()) == owners(*cut_off)


def test_a_few_devices_going_quiet_together_are_no_outage(wait):
    *quiet, heard = [cast.bus() for _ in range(4)]
    hear(*quiet)
    wait(6, hearing=[heard])
    assert sorted(told()) == owners(*quiet)


def test_a_buyer_is_not_told_when_the_seller_was_last_heard(wait, bus):
    hear(bus)
    wait(3)
    bus.vehicle.owned_since = timezone.now()
    bus.vehicle.save()
    wait(4)
    assert told() == owners(bus)
    assert (
        f"{timezone.localtime(bus.vehicle.owned_since):%H:%M}"
        in Message.objects.get().payload["text"]
    )
