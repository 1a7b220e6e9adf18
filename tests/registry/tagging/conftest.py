import pytest
import time_machine
from django.utils import timezone

from registry.models import Role
from tests.registry.tagging.fitter import Fitter
from tests.support import cast


@pytest.fixture(autouse=True)
def _gateway(settings, sms):
    settings.SMS_DEVICE_NUMBER = "9000900000"


@pytest.fixture(autouse=True)
def clock():
    """A device's clock has whole seconds, so tests move on a second where order matters."""
    with time_machine.travel(timezone.now().replace(microsecond=0)) as traveller:
        yield traveller


@pytest.fixture
def fitter(feed):
    return Fitter(feed)


@pytest.fixture
def rto(db):
    return cast.user(Role.RTO, ["ML05"])
