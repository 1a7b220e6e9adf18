import pytest

from registry.models import Role
from tests.support import cast


@pytest.fixture
def admin(db, client):
    """The client is signed in as this one."""
    user = cast.user(Role.ADMIN)
    client.force_login(user)
    return user
