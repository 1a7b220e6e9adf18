import pytest

from registry.models import Dealer, Role
from tests.support import cast, enlistment
from vlts.setting_up import tasks_left

pytestmark = pytest.mark.django_db


def test_the_sign_in_page_guides_only_the_first_admin(client):
    assert "createsuperuser" in client.get("/accounts/login/").text
    cast.user(Role.ADMIN)
    assert "createsuperuser" not in client.get("/accounts/login/").text


def test_a_new_sites_admin_is_led_through_every_task(client):
    client.force_login(cast.user(Role.ADMIN))
    tasks = client.get("/").context["setting_up"]
    assert len(tasks) == 10
    assert {client.get(task.url).status_code for task in tasks if task.url} == {200}


def test_nobody_else_is_shown_the_tasks(client):
    client.force_login(cast.user(Role.RTO))
    assert "VLTS_ERSS_URL" not in client.get("/").text


def test_the_list_empties(bus, operator, supervisor, erss, sms):
    cast.user(Role.RTO)
    enlistment.enlist(bus.device.model)
    enlistment.approve(Dealer.objects.create(name="Test Dealer"), "ML05")
    assert [task.title for task in tasks_left()] == ["Link a mail server"]


def test_the_control_room_says_which_links_are_missing(client, operator, sms):
    client.force_login(operator)
    page = client.get("/control-room/").text
    assert ("ERSS is not linked" in page, "SMS is not linked" in page) == (True, False)
