from datetime import UTC, datetime

import pytest
import time_machine


@pytest.fixture(autouse=True)
def _gateway(db, sms, settings):
    settings.SMS_DEVICE_NUMBER = "+919000000000"


@pytest.fixture
def clock():
    start = datetime.now(UTC).replace(minute=10, second=5, microsecond=0)
    with time_machine.travel(start, tick=False) as traveller:
        yield traveller
