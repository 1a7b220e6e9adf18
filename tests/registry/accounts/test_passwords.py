import re
from datetime import timedelta

import pytest
from auditlog.models import LogEntry
from axes.models import AccessFailureLog
from django.core.management import call_command
from django.test import Client
from django.utils import timezone

from ersslink.models import Message
from registry.models import Role
from tests.registry.accounts.helpers import PASSWORD, enrol, give_code, give_password, is_signed_in
from tests.support import cast

NEW = {"new_password1": "another made-up one", "new_password2": "another made-up one"}


@pytest.fixture
def locked(client, staff, time_machine):
    time_machine.move_to(timezone.now())
    for _ in range(5):
        give_password(client, staff, "wrong")
    return staff


def reset_link(client, address="Staff@example.org"):
    client.post("/accounts/reset/", {"email": address}, HTTP_HOST="localhost")
    return re.search(r"http://127.0.0.1:8000(\S+)", Message.objects.last().payload["body"])[1]


def test_five_failures_lock_for_fifteen_minutes_and_are_on_record(client, locked, time_machine):
    assert give_password(client, locked).status_code == 429
    assert AccessFailureLog.objects.filter(username=locked.username).count() == 5
    time_machine.shift(timedelta(minutes=16))
    assert give_password(client, locked).status_code == 302


def test_a_lockout_spares_other_addresses_and_other_users(client, locked):
    assert give_password(client, locked, address="127.0.0.2").status_code == 302
    assert give_password(client, cast.user(Role.OPERATOR, password=PASSWORD)).status_code == 302


def test_a_forwarding_header_does_not_lift_a_lockout(locked):
    client = Client(headers={"X-Forwarded-For": "127.0.0.2"})
    assert give_password(client, locked).status_code == 429


def test_a_command_unlocks(client, locked):
    call_command("unlock_user", locked.username)
    assert give_password(client, locked).status_code == 302


def test_an_admin_unlocks(client, locked):
    enrol(desk := Client(), cast.user(Role.ADMIN, password=PASSWORD))
    desk.post("/admin/registry/user/", {"action": "unlock", "_selected_action": locked.pk})
    assert give_password(client, locked).status_code == 302


def test_wrong_codes_lock_too_although_the_password_is_right(client, staff, time_machine):
    enrol(Client(), staff)
    for _ in range(5):
        time_machine.move_to(timezone.now() + timedelta(seconds=20))
        give_password(client, staff)
        give_code(client, "x")
    assert give_password(client, staff).status_code == 429


def test_a_password_change_is_audited_and_keeps_this_session(client, staff):
    enrol(client, staff)
    client.post("/accounts/password/", {"old_password": PASSWORD, **NEW})
    entry = LogEntry.objects.get_for_object(staff).latest("pk")
    assert (entry.actor, entry.changes) == (staff, {"password": ["", "changed"]})
    assert is_signed_in(client)


def test_a_reset_link_works_once_and_still_leaves_the_second_step(client, locked):
    link = reset_link(client)
    client.post(client.get(link).url, NEW)
    assert not is_signed_in(client)
    assert LogEntry.objects.get_for_object(locked).latest("pk").actor == locked
    assert give_password(client, locked, NEW["new_password1"]).url == "/accounts/login/code/"
    assert "already used" in Client().get(link, follow=True).text


def test_a_reset_link_expires_in_an_hour(client, staff, time_machine):
    link = reset_link(client)
    time_machine.move_to(timedelta(minutes=61))
    assert "has expired" in client.get(link, follow=True).text


def test_resets_are_limited_and_say_nothing_of_who_is_known(client, staff):
    for address in [staff.email] * 5 + ["nobody@example.org"]:
        assert client.post("/accounts/reset/", {"email": address}).url == "/accounts/login/"
    assert [mail.is_secret for mail in Message.objects.all()] == [True] * 3
