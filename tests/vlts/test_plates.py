"""`ml-5 a 12` finds ML05A0012 everywhere."""

import pytest
from django.contrib import admin
from django.contrib.admin.utils import get_fields_from_path

import vlts.urls  # noqa: F401
from registry.admin.searching import FindsPlates
from registry.fields import PlateField
from registry.helpdesk.actions import open_for_fault
from registry.models import Role
from tests.support import cast, frames

SEARCHES = """
    /vehicles/?q={} /vehicles/{}/ /devices/?q={} /fitness/?q={} /complaints/?q={}
    /api/v1/vehicles/{}/ /api/v1/emergencies/?vehicle={} /api/v1/alerts/?vehicle={}
    /admin/registry/vehicle/?q={} /admin/registry/fitment/?q={} /admin/registry/crewmember/?q={}
    /admin/registry/complaint/?q={} /admin/alerts/emergency/?q={} /admin/alerts/alert/?q={}
    /admin/alerts/caseframe/?q={}
"""


@pytest.mark.parametrize("typed", ["ml-5 a 12", "ML05A0012"])
def test_a_number_is_found_however_it_is_typed(client, bus, feed, typed):
    bus.vehicle.number = "ML05A0012"
    bus.vehicle.save()
    feed(frames.panic(bus.imei), frames.kerala(bus.imei, "CRT", "22"))
    open_for_fault(bus.vehicle, bus.device, "Device fault", "", bus.case.pk)
    client.force_login(cast.user(Role.ADMIN))
    pages = {url: client.get(url.format(typed)).text for url in SEARCHES.split()}
    # A page may echo what was typed, so that alone is no find.
    echoes = (f'value="{typed}"', f"q={typed}", f"“{typed}”")
    for echo in echoes:
        pages = {url: page.replace(echo, "") for url, page in pages.items()}
    assert [url for url, page in pages.items() if "ML05A0012" not in page] == []


def test_every_admin_list_that_finds_plates_names_a_field_that_holds_them():
    lists = [each for each in admin.site._registry.values() if isinstance(each, FindsPlates)]
    assert len(lists) >= 10
    for each in lists:
        assert isinstance(get_fields_from_path(each.model, each.plate_field)[-1], PlateField)
