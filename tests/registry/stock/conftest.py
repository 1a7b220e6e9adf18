import pytest

from registry.models import Dealer, Role
from tests.support import cast


@pytest.fixture
def model(db):
    return cast.maker().device_models.create(name="Model comma")


@pytest.fixture
def maker(model):
    return cast.user(Role.MANUFACTURER, manufacturer=model.manufacturer)


@pytest.fixture
def dealer(model):
    made = Dealer.objects.create(name="Test Dealer", email="dealer@example.org")
    made.manufacturers.add(model.manufacturer)
    return made
