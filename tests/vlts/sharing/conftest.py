import pytest

from tests.vlts.sharing.holders import Holder


@pytest.fixture
def holder(db):
    return Holder()
