"""Every page and API route that takes no argument in its path, asked for nonsense."""

import pytest

from registry.models import Role
from tests.support import cast
from tests.vlts.test_every_route import plain_urls

VALUES = ["9" * 30, "-1", "a\0", "'\"<b>%é\u202e", "0001-01-01", "9999-12-31T23:59"]
# In groups, so that one parameter's refusal hides few others.
NAMES = [
    ("from", "to", "at"),
    ("q", "search", "imei", "device", "case", "alert", "dispatch"),
    ("page", "limit", "cursor", "for", "renew", "follow", "office", "owner", "show"),
    ("vehicle",),
]


@pytest.mark.parametrize("value", VALUES)
def test_nothing_breaks(client, bus, value):
    client.force_login(cast.user(Role.ADMIN))
    client.raise_request_exception = False
    queries = [{"vehicle": bus.vehicle.number} | dict.fromkeys(names, value) for names in NAMES]
    asked = [(url, query) for url in plain_urls() if "/schema/" not in url for query in queries]
    assert [one for one in asked if client.get(*one).status_code >= 500] == []
