import json
from datetime import date, datetime, timedelta

import pytest
import time_machine
from django.core.exceptions import ValidationError
from django.utils import timezone

from ersslink.models import Message
from registry.models import Esim, Manufacturer
from registry.stock.reminders import remind
from registry.stock.sim_status import refresh_due, refresh_now
from tests.support import cast
from tests.support.outside import StandIn

EXPIRY = date(2035, 6, 30)


def remind_on(day, hour=10):
    """Returns how many messages have been queued so far."""
    with time_machine.travel(datetime.fromisoformat(f"{day}T{hour:02}:00+05:30")):
        remind()
    return Message.objects.count()


def test_owner_dealer_and_maker_hear_once_at_each_notice(dealer):
    bus = cast.bus(dealer=dealer)
    Manufacturer.objects.update(email="maker@example.org")
    Esim.objects.update(valid_until=EXPIRY)
    days = [EXPIRY - timedelta(days=left) for left in (31, 30, 30, 8, 7, 1, -1)]
    assert [remind_on(day) for day in days] == [0, 3, 3, 3, 6, 6, 6]
    sms = Message.objects.filter(recipient=bus.vehicle.owner.mobile).first()
    assert f"{bus.vehicle.number} expires on 30 Jun 2035" in sms.payload["text"]
    Esim.objects.update(valid_until=date(2036, 6, 30))
    assert remind_on(date(2036, 6, 10)) == 9


def test_a_firm_gets_one_digest_of_its_own_sims_and_none_at_night(dealer):
    own, other = [cast.device(dealer=dealer) for _ in range(2)], cast.device()
    Esim.objects.update(valid_until=EXPIRY)
    assert (remind_on(EXPIRY, hour=3), remind_on(EXPIRY)) == (0, 1)
    body = Message.objects.get().payload["body"]
    assert [device.imei in body for device in (*own, other)] == [True, True, False]


@pytest.fixture
def provider(settings):
    with StandIn(200, b'{"sims": []}') as server:
        settings.M2M_URL, settings.M2M_TOKEN = server.url.rstrip("/"), "made-up"
        yield server


def test_the_provider_is_asked_daily_and_has_the_last_word(db, provider):
    known, unknown = cast.device().esim, cast.device().esim
    Esim.objects.update(valid_until=EXPIRY)
    sim = {"iccid": known.iccid, "activation": "suspended", "kyc": "?", "valid_until": "2036-01-02"}
    provider.answer = json.dumps({"sims": [sim]}).encode()
    refresh_due()
    refresh_due()
    [request] = provider.received
    assert request.headers["Authorization"] == "Bearer made-up"
    assert set(json.loads(request.body)["iccids"]) == {known.iccid, unknown.iccid}
    assert list(Esim.objects.order_by("pk").values_list("activation", "kyc", "valid_until")) == [
        ("suspended", "unknown", date(2036, 1, 2)),
        ("unknown", "unknown", EXPIRY),
    ]
    with time_machine.travel(timezone.now() + timedelta(days=1)):
        refresh_due()
    assert len(provider.received) == 2


@pytest.mark.parametrize(
    ("status", "answer", "cause"),
    [(401, b"", "refused our token"), (502, b"", "502"), (200, b'{"sims": [1]}', "cannot be read")],
)
def test_a_failing_provider_changes_nothing(maker, provider, status, answer, cause):
    provider.status, provider.answer = status, answer
    with pytest.raises(ValidationError, match=cause):
        refresh_now(cast.device(), user=maker)
    refresh_due()
    assert Esim.objects.get().status_checked_at is None


def test_the_sandbox_keeps_the_contract(maker, settings, live_server):
    settings.ROOT_URLCONF, settings.MIDDLEWARE = "vlts.demo.sandbox.m2m", []
    settings.M2M_URL, settings.M2M_TOKEN = f"{live_server.url}/m2m", "made-up"
    device = cast.device()
    Esim.objects.update(iccid="8991930000000000001")
    esim = refresh_now(device, user=maker)
    assert (esim.activation, esim.kyc) == ("terminated", "verified")
    assert esim.valid_until < timezone.localdate()
