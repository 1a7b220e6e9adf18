from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
import time_machine
from django.core.exceptions import ValidationError

from registry.enlistment.rules import require_approved, require_enlisted
from registry.models import Dealer, Manufacturer
from registry.models.enlistment import Enlistment
from tests.support import cast, frames
from tests.support.enlistment import approve, enlist

LONG_AGO = date(2020, 1, 31)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"valid_until": LONG_AGO}, "lapsed, as its year of validity ended on 31 Jan 2020"),
        ({"cop_until": LONG_AGO}, "lapsed, as its conformity of production"),
        ({"type_approval_until": LONG_AGO}, "lapsed, as its type approval"),
        ({"stage": "suspended"}, "is suspended"),
        ({"stage": "cancelled"}, "was cancelled"),
        ({"stage": "evaluated"}, "not enlisted"),
    ],
)
def test_a_model_out_of_force_cannot_be_tagged_yet_its_panic_opens_a_case(bus, feed, fields, words):
    enlist(bus.device.model, **fields)
    with pytest.raises(ValidationError, match=words):
        require_enlisted(bus.device.model)
    assert not Enlistment.objects.in_force()
    feed(frames.panic(bus.imei))
    assert bus.case.state == "open"


def test_a_blacklisted_makers_model_cannot_be_tagged(bus):
    enlist(bus.device.model)
    Manufacturer.objects.update(blacklisted_on=LONG_AGO)
    with pytest.raises(ValidationError, match="blacklisted"):
        require_enlisted(bus.device.model)


def test_a_model_lapses_at_indian_midnight_after_its_last_day(bus):
    enlist(bus.device.model, valid_until=LONG_AGO)
    last_minute = datetime(2020, 1, 31, 23, 59, tzinfo=ZoneInfo("Asia/Kolkata"))
    with time_machine.travel(last_minute) as clock:
        require_enlisted(bus.device.model)
        clock.shift(timedelta(minutes=2))
        with pytest.raises(ValidationError, match="lapsed"):
            require_enlisted(bus.device.model)


def test_a_dealer_is_approved_only_for_its_offices_and_makers(db):
    dealer = Dealer.objects.create(name="Test Dealer")
    with pytest.raises(ValidationError, match="not approved yet"):
        require_approved(dealer)
    approve(dealer, "ML05", manufacturer=cast.maker())
    require_approved(dealer, cast.office(), cast.maker())
    with pytest.raises(ValidationError, match="not approved for this zone"):
        require_approved(dealer, cast.office("ML08"))
    with pytest.raises(ValidationError, match="made by Maker OTHER"):
        require_approved(dealer, manufacturer=cast.maker("OTHER"))
    Dealer.objects.update(standing="terminated")
    with pytest.raises(ValidationError, match="terminated"):
        require_approved(dealer)
