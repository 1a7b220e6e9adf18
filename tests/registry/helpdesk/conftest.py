import pytest

from registry.helpdesk import actions
from registry.models import Dealer, Manufacturer, Role
from tests.support import cast


def people_of(bus):
    office = [bus.vehicle.office.code]
    return {
        Role.OWNER: cast.user(Role.OWNER, owner=bus.vehicle.owner),
        Role.DEALER: cast.user(Role.DEALER, dealer=bus.fitment.dealer),
        Role.MANUFACTURER: cast.user(Role.MANUFACTURER, manufacturer=bus.device.model.manufacturer),
        Role.RTO: cast.user(Role.RTO, office, email=f"rto.{office[0]}@example.org"),
        Role.OPERATOR: cast.user(Role.OPERATOR, office),
        Role.SUPERVISOR: cast.user(Role.SUPERVISOR, office),
    }


@pytest.fixture
def bus(db):
    Manufacturer.objects.create(code="TEST", name="Test Maker", email="maker@example.org")
    dealer = Dealer.objects.create(
        name="Test Dealer", mobile="9000400001", email="dealer@example.org"
    )
    return cast.bus(dealer=dealer)


@pytest.fixture
def users(bus):
    return people_of(bus)


@pytest.fixture
def outsiders(db):
    other = cast.bus("ML08", dealer=Dealer.objects.create(name="Other Dealer"), made_by="OTHER")
    return [*people_of(other).values(), cast.user(Role.DEALER), cast.user(Role.AGENCY)]


@pytest.fixture
def complaint(bus, users):
    return actions.lodge(
        users[Role.OWNER], title="Loose", text="Loose.", vehicle=bus.vehicle.number
    )


@pytest.fixture
def acting(client, users):
    def as_role(role):
        client.force_login(users[role])
        return client

    return as_role
