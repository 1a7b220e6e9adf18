import pytest
import time_machine
from django.utils import timezone

from tests.support import frames


@pytest.fixture
def clock():
    """`clock.shift(seconds)` moves time on."""
    with time_machine.travel(timezone.now()) as traveller:
        yield traveller


@pytest.fixture
def case(bus, feed):
    """A case whose panic was pressed ten seconds ago."""
    feed(frames.panic(bus.imei, time=frames.ago(seconds=10)))
    return bus.case
