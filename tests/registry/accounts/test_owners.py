import re

import pytest
from axes.models import AccessFailureLog, AccessLog
from django.test import Client

from ersslink.models import Message
from registry.accounts.owners import give_login
from registry.models import Owner, Role, User
from tests.registry.accounts.helpers import (
    PASSWORD,
    give_password,
    is_signed_in,
    other_than,
    texted_code,
)
from tests.support import cast


@pytest.fixture
def owner(bus):
    return give_login(bus.vehicle.owner, bus.vehicle).owner


def ask(client, mobile, **more):
    return client.post("/accounts/owner/", {"mobile": mobile, **more}, follow=True)


def answer(client, code):
    return client.post("/accounts/owner/code/", {"code": code}, follow=True)


def test_an_owner_gets_one_login_and_an_sms_for_each_vehicle(owner):
    login = give_login(owner, cast.vehicle())
    assert User.objects.get(owner=owner) == login
    assert not login.has_usable_password()
    assert Message.objects.filter(purpose="sms.owner_login", recipient=owner.mobile).count() == 2


@pytest.mark.parametrize(("wanted", "reached"), [("/complaints/",) * 2, ("//example.org/", "/")])
def test_an_owner_signs_in_by_code_and_goes_on_within_the_site(client, owner, wanted, reached):
    ask(client, f"0{owner.mobile}", next=wanted)
    assert answer(client, texted_code(owner.mobile)).redirect_chain[1][0] == reached
    assert is_signed_in(client)
    assert AccessLog.objects.count() == 1


def test_a_wrong_code_lets_nobody_in_and_is_on_record(client, owner):
    ask(client, owner.mobile)
    assert "is wrong" in answer(client, other_than(texted_code(owner.mobile))).text
    client.get("/accounts/owner/choice/")
    assert not is_signed_in(client)
    assert AccessFailureLog.objects.get().username == owner.mobile


def test_known_and_unknown_numbers_read_the_same(owner):
    def pages(mobile):
        client = Client()
        seen = [ask(client, mobile), answer(client, "0"), ask(client, mobile)]
        return [re.sub(r'value="\w+"|\d+', "", page.text) for page in seen]

    assert pages(owner.mobile) == pages("9000999999")
    assert not Message.objects.filter(recipient="9000999999")


def test_staff_and_disabled_owners_are_sent_no_code(client, owner):
    User.objects.update(is_active=False)
    cast.user(Role.SUPERVISOR, mobile=owner.mobile, owner=owner)
    ask(client, owner.mobile)
    assert not Message.objects.filter(purpose="sms.sign_in_code")


def test_a_shared_mobile_chooses_only_among_its_own_owners(client, owner, staff):
    school = give_login(Owner.objects.create(name="School", mobile=owner.mobile), cast.vehicle())
    ask(client, owner.mobile)
    assert "School" in answer(client, texted_code(owner.mobile)).text
    client.post("/accounts/owner/choice/", {"login": staff.pk})
    assert not is_signed_in(client)
    client.post("/accounts/owner/choice/", {"login": school.pk})
    assert client.get("/accounts/").context["user"] == school


def test_an_owners_password_works_only_where_totp_is_off(client, owner, settings):
    login = cast.user(Role.OWNER, owner=owner, password=PASSWORD)
    assert "by a code" in give_password(client, login).text
    assert not is_signed_in(client)
    settings.REQUIRE_TOTP = False
    give_password(client, login)
    assert is_signed_in(client)
