from datetime import timedelta

import pytest
from auditlog.models import LogEntry
from axes.models import AccessLog
from django.core.management import call_command
from django.test import Client

from registry.models import Role
from tests.registry.accounts.helpers import (
    PASSWORD,
    app_code,
    enrol,
    give_code,
    give_password,
    is_signed_in,
    key_shown_on,
)
from tests.support import cast
from tests.vlts.test_websockets import converse


def statuses(client):
    paths = ["/vehicles/", "/admin/", "/admin/registry/user/", "/api/v1/vehicles/"]
    return [client.get(path).status_code for path in paths]


@pytest.mark.parametrize("role", [role for role in Role if role != Role.OWNER])
def test_every_staff_role_must_set_up_an_app(client, db, role):
    user = cast.user(role, password=PASSWORD)
    assert give_password(client, user).url == "/accounts/login/code/"
    assert "is wrong" in give_code(client, "x").text
    assert not is_signed_in(client)
    assert len(enrol(client, user)[1]) == 10
    assert is_signed_in(client)


def test_a_password_alone_reaches_nothing(client, staff):
    key, _ = enrol(Client(), staff)
    give_password(client, staff, next="/complaints/")
    assert 'id="secret"' not in client.get("/accounts/login/code/").text
    assert statuses(client) == [302, 302, 302, 401]
    assert give_code(client, app_code(key, 1)).url == "/complaints/"
    assert statuses(client) == [200] * 4
    assert AccessLog.objects.count() == 2


def test_a_session_from_before_the_requirement_reaches_nothing(client, staff):
    client.force_login(staff)
    assert statuses(client) == [302, 302, 302, 401]


def test_the_admins_own_sign_in_page_is_no_way_round(client, staff):
    answer = client.post("/admin/login/", {"username": staff.username, "password": PASSWORD})
    assert answer.url == "/accounts/login/?next=%2Fadmin%2F"
    assert "_auth_user_id" not in client.session


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("path", ["/ws/map/", "/ws/control-room/"])
def test_a_websocket_needs_the_second_step(client, path):
    def is_accepted():
        return converse(path, f"sessionid={client.cookies['sessionid'].value}".encode())

    operator = cast.user(Role.OPERATOR, statewide=True, password=PASSWORD)
    client.force_login(operator)
    assert not is_accepted()
    enrol(client, operator)
    assert is_accepted()


def test_an_apps_code_works_once(client, staff, time_machine):
    time_machine.move_to("2026-01-01 00:00Z", tick=False)
    key, _ = enrol(Client(), staff)
    give_password(client, staff)
    assert "already used" in give_code(client, app_code(key)).text


def test_a_recovery_code_works_once(client, staff):
    _, codes = enrol(Client(), staff)
    for browser, is_let_in in [(client, True), (Client(), False)]:
        give_password(browser, staff)
        give_code(browser, codes[0].upper())
        assert is_signed_in(browser) == is_let_in


def test_the_first_step_lapses(client, staff, time_machine):
    key, _ = enrol(Client(), staff)
    give_password(client, staff)
    time_machine.move_to(timedelta(minutes=11))
    assert give_code(client, app_code(key)).url == "/accounts/login/"


def test_an_admins_reset_signs_out_and_is_audited(client, staff):
    dealer, phone = cast.user(Role.DEALER, password=PASSWORD), Client()
    enrol(client, staff)
    enrol(phone, dealer)
    client.post("/admin/registry/user/", {"action": "reset_app", "_selected_action": dealer.pk})
    assert LogEntry.objects.get_for_object(dealer).latest("pk").actor == staff
    assert not is_signed_in(phone)
    assert enrol(phone, dealer)[1]


def test_the_only_admin_is_reset_by_command(client, staff):
    enrol(client, staff)
    call_command("unlock_user", staff.username, "--reset-app")
    assert enrol(Client(), staff)[1]


def test_moving_to_a_new_phone_needs_the_password(client, staff):
    enrol(client, staff)
    key = key_shown_on(client.get("/accounts/app/"))
    form = {"code": app_code(key), "password": "wrong"}
    assert "not your password" in client.post("/accounts/app/", form).text
    assert "Keep these" in client.post("/accounts/app/", form | {"password": PASSWORD}).text
    assert is_signed_in(client)
    assert staff.totpdevice_set.get().bin_key == key


def test_new_recovery_codes_end_the_old(client, staff):
    _, codes = enrol(client, staff)
    assert "Keep these" in client.post("/accounts/recovery-codes/", {"password": PASSWORD}).text
    give_password(other := Client(), staff)
    assert "is wrong" in give_code(other, codes[0]).text
