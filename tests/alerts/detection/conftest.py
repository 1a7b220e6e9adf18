import pytest
import time_machine

from tests.alerts.detection.ground import NOON


@pytest.fixture(autouse=True)
def clock(db):
    with time_machine.travel(NOON.timestamp()) as traveller:
        yield traveller
