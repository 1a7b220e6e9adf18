import pytest
from django.core.exceptions import ValidationError

from registry.models import Device, Esim, Role
from tests.support import cast
from tracking.health.checks import send_check
from tracking.models import Transport
from tracking.models.health import HealthCheck
from tracking.protocols.encoding import encode_fixed_width, encode_sms
from tracking.protocols.records import Kind, Record

ACTIVATION, HEALTH_CHECK = HealthCheck.Kind.ACTIVATION, HealthCheck.Kind.HEALTH_CHECK


def reply(feed, device, kind, code, sender=None):
    text = encode_sms(Record(Kind(kind), device.imei, code=code))
    feed(text.encode(), transport=Transport.SMS, peer=sender or device.esim.sim1)


def answered():
    return list(HealthCheck.objects.exclude(answered_at=None))


@pytest.mark.parametrize(
    ("protocol", "kind", "word"),
    [
        ("comma", ACTIVATION, "ACTV"),
        ("comma", HEALTH_CHECK, "HCHK"),
        ("fixed_width", HEALTH_CHECK, "HCHK"),
    ],
)
def test_a_check_is_answered_by_its_code(feed, protocol, kind, word):
    device = cast.device(protocol=protocol)
    check = send_check(device, kind)
    assert check.message.payload["text"] == f"{word},{check.code},+919000000000"
    assert len(check.code) == 6
    reply(feed, device, kind, check.code)
    assert answered() == [check]


def test_a_fixed_width_device_is_activated_by_a_login_with_its_key(feed):
    device = cast.device(protocol="fixed_width")
    check = send_check(device, ACTIVATION)
    assert check.message.payload["text"] == f"ACTV {check.code}"
    assert len(check.code) == 16
    feed(encode_fixed_width(Record(Kind.LOGIN, device.imei, code=check.code)))
    assert answered() == [check]


def test_a_reply_with_another_code_kind_device_or_sender_does_not_count(feed):
    device = cast.device()
    code = send_check(device, HEALTH_CHECK).code
    reply(feed, device, HEALTH_CHECK, "012345")
    reply(feed, device, ACTIVATION, code)
    reply(feed, cast.device(), HEALTH_CHECK, code)
    reply(feed, device, HEALTH_CHECK, code, sender="9000300001")
    assert answered() == []


def test_a_repeated_reply_keeps_the_first_time(feed, bus):
    code = send_check(bus.device, HEALTH_CHECK).code
    reply(feed, bus.device, HEALTH_CHECK, code)
    first = answered()[0].answered_at
    reply(feed, bus.device, HEALTH_CHECK, code)
    assert answered()[0].answered_at == first


def test_the_two_numbers_take_turns_until_one_answers(feed, bus):
    Esim.objects.update(sim1="5750000000001", sim2="5750000000002")
    device = Device.objects.get()
    checks = [send_check(device, HEALTH_CHECK) for _ in range(2)]
    reply(feed, device, HEALTH_CHECK, checks[1].code, sender="5750000000002")
    checks += [send_check(device, HEALTH_CHECK) for _ in range(2)]
    assert [check.message.recipient[-1] for check in checks] == ["1", "2", "2", "1"]


def test_a_device_without_a_sim_cannot_be_checked(bus):
    Esim.objects.all().delete()
    with pytest.raises(ValidationError, match="no SIM number"):
        send_check(Device.objects.get(), HEALTH_CHECK)


def test_a_check_needs_a_number_to_reply_to(bus, settings):
    settings.SMS_DEVICE_NUMBER = ""
    with pytest.raises(ValidationError, match="VLTS_SMS_DEVICE_NUMBER"):
        send_check(bus.device, ACTIVATION)


def test_an_admin_finds_a_devices_checks_and_how_their_sms_fared(client, bus):
    send_check(bus.device, HEALTH_CHECK)
    client.force_login(cast.user(Role.ADMIN))
    assert "waiting" in client.get("/admin/tracking/healthcheck/", {"q": bus.imei}).text
