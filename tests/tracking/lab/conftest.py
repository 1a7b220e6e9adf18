import pytest

from registry.models import DeviceModel, Role
from tests.support import cast
from tracking.lab.actions import register


@pytest.fixture
def maker(db):
    return cast.user(Role.MANUFACTURER, manufacturer=cast.maker())


@pytest.fixture
def model(db):
    return DeviceModel.objects.create(manufacturer=cast.maker(), name="Model comma")


@pytest.fixture
def run(maker, model, settings):
    settings.SMS_DEVICE_NUMBER = "9000900009"
    return register("991000000000001", model, "5751000000001", user=maker)


@pytest.fixture
def report(client, maker):
    def read(run):
        client.force_login(maker)
        return client.get(f"/lab/runs/{run.pk}/")

    return read
