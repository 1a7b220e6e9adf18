from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from ersslink.models import Message
from registry.accounts.codes import Deed, check_tagging_code, send_tagging_code
from registry.models import Role
from tests.registry.accounts.helpers import other_than, texted_code
from tests.support import cast

MOBILE = "9000100001"
DEED = Deed("fit a tracker in", "ML05T0001")


@pytest.fixture
def fitter(db, time_machine):
    time_machine.move_to(timezone.now(), tick=False)
    return cast.user(Role.DEALER)


@pytest.fixture
def code(fitter):
    send_tagging_code(fitter, "+91 90001 00001", DEED)
    return texted_code(MOBILE)


def test_a_code_works_once_however_it_is_spaced(fitter, code):
    check_tagging_code(fitter, MOBILE, f" {code[:3]} {code[3:]}", DEED)
    with pytest.raises(ValidationError, match="was used"):
        check_tagging_code(fitter, MOBILE, code, DEED)


def test_a_code_expires_after_five_minutes(fitter, code, time_machine):
    time_machine.shift(timedelta(minutes=5))
    with pytest.raises(ValidationError, match="expired"):
        check_tagging_code(fitter, MOBILE, code, DEED)


def test_a_code_is_bound_to_its_user_and_mobile(fitter, code):
    for user, mobile in [(cast.user(Role.DEALER), MOBILE), (fitter, "9000100002")]:
        with pytest.raises(ValidationError):
            check_tagging_code(user, mobile, code, DEED)
    check_tagging_code(fitter, MOBILE, code, DEED)


def test_five_wrong_guesses_spoil_a_code(fitter, code):
    for guess in [other_than(code)] * 4 + ["", code]:
        with pytest.raises(ValidationError):
            check_tagging_code(fitter, MOBILE, guess, DEED)


def test_checking_inside_a_transaction_is_refused(fitter, code):
    with pytest.raises(RuntimeError), transaction.atomic():
        check_tagging_code(fitter, MOBILE, code, DEED)


def test_a_new_code_waits_half_a_minute_and_withdraws_the_old(fitter, code, time_machine):
    with pytest.raises(ValidationError, match="in 30 s"):
        send_tagging_code(fitter, MOBILE, DEED)
    time_machine.shift(30)
    send_tagging_code(fitter, MOBILE, DEED)
    old = Message.objects.earliest("pk")
    assert (old.state, old.payload) == ("withdrawn", {"scrubbed": True})
    check_tagging_code(fitter, MOBILE, texted_code(MOBILE), DEED)


def test_a_mobile_gets_five_codes_an_hour_whoever_asks(fitter):
    for _ in range(5):
        send_tagging_code(cast.user(Role.DEALER), MOBILE, DEED)
    with pytest.raises(ValidationError, match=r"This mobile.*60 minutes"):
        send_tagging_code(fitter, MOBILE, DEED)


def test_a_user_sends_thirty_codes_an_hour(fitter):
    for serial in range(30):
        send_tagging_code(fitter, f"90003{serial:05}", DEED)
    with pytest.raises(ValidationError, match="You have asked"):
        send_tagging_code(fitter, MOBILE, DEED)


def test_a_code_is_good_only_for_the_deed_that_its_text_names(fitter, code):
    with pytest.raises(ValidationError):
        check_tagging_code(fitter, MOBILE, code, Deed("fit a tracker in", "ML05T0002"))
    check_tagging_code(fitter, MOBILE, code, DEED)
