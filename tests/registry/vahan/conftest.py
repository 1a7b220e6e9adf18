import pytest

from tests.registry.vahan import sandbox


@pytest.fixture
def vahan(db, settings):
    with sandbox.running(settings) as state:
        yield state
