import pytest
import time_machine

from tests.vlts.reports.helpers import NOW


@pytest.fixture(autouse=True)
def clock(db):
    with time_machine.travel(NOW.timestamp(), tick=False) as clock:
        yield clock


@pytest.fixture
def client(client, operator):
    client.force_login(operator)
    return client
