import pytest
from django.test import Client

from registry.models import Role
from tests.support import cast


@pytest.fixture
def owner(bus):
    return cast.user(Role.OWNER, owner=bus.vehicle.owner)


@pytest.fixture
def phone(owner):
    """The owner's, signed in. `client` stays a stranger's."""
    signed_in = Client()
    signed_in.force_login(owner)
    return signed_in


@pytest.fixture
def page(bus):
    return f"/app/vehicles/{bus.vehicle}/"
