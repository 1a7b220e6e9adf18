import pytest

from registry.models import Role
from tests.registry.accounts.helpers import PASSWORD
from tests.support import cast


@pytest.fixture(autouse=True)
def _as_on_a_real_site(settings):
    settings.REQUIRE_TOTP = True


@pytest.fixture
def staff(db):
    return cast.user(Role.ADMIN, password=PASSWORD, email="staff@example.org")
