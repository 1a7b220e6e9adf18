"""Walks every page and API route with every role, looking for another's records.

Each subject has a `records.py` that makes its records and lists their URLs. A route that takes an
argument and is in none of those lists fails this test, so a new one cannot be forgotten.
"""

from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from auditlog.models import LogEntry
from django.urls import URLResolver, get_resolver, resolve

from registry.models import Dealer, Role
from tests.support import cast
from vlts.home import waiting_for

TESTS = Path(__file__).parents[1]
SUBJECTS = [
    import_module(".".join(path.relative_to(TESTS.parent).with_suffix("").parts))
    for path in sorted(TESTS.rglob("records.py"))
]
PARTIES = [Role.DEALER, Role.MANUFACTURER, Role.OWNER, Role.RTO]
# Open to whoever holds the secret in the address. Each has tests of its own.
BY_SECRET = ("certificates/", "firmware/(?P<token>", "sms/reports/", "accounts/reset/")
BY_SECRET += ("shared/", "api/v1/shared/")
REFUSALS = (302, 401, 403, 404, 405)


@dataclass
class World:
    bus: cast.Bus
    users: dict

    @classmethod
    def of(cls, name, office):
        bus = cast.bus(office, dealer=Dealer.objects.create(name=f"Dealer {name}"), made_by=name)
        links = {
            Role.OWNER: {"owner": bus.vehicle.owner},
            Role.DEALER: {"dealer": bus.fitment.dealer},
            Role.MANUFACTURER: {"manufacturer": bus.device.model.manufacturer},
        }
        return cls(bus, {role: cast.user(role, [office], **links.get(role, {})) for role in Role})

    def marks_in(self, answer):
        vehicle, device = self.bus.vehicle, self.bus.device
        marks = [vehicle.number, vehicle.owner.mobile, vehicle.crew.get().mobile]
        marks += [device.imei, device.esim.iccid, device.esim.sim1]
        content = answer.getvalue().decode("latin-1")
        return [mark for mark in marks if mark in content]


def all_routes(resolver=None, prefix=""):
    for entry in (resolver or get_resolver()).url_patterns:
        route = URLResolver._join_route(prefix, str(entry.pattern))
        yield from all_routes(entry, route) if isinstance(entry, URLResolver) else [route]


def takes_argument(route):
    return "<" in route


@pytest.fixture
def theirs(db):
    return World.of("THEIRS", "ML05")


@pytest.fixture
def their_urls(theirs):
    return [url for subject in SUBJECTS for url in subject.routes_for(theirs.bus, theirs.users)]


def plain_urls():
    """Django admin guards all its routes at one door, so its front page stands for them."""
    plain = [route for route in all_routes() if not takes_argument(route)]
    kept = [route for route in plain if not route.startswith("admin/")] + ["admin/"]
    return ["/" + route.strip("^$") for route in kept]


def test_every_route_with_an_argument_is_walked(their_urls):
    walked = {resolve(urlsplit(url).path).route for url in their_urls}
    routes = {route for route in all_routes() if takes_argument(route)}
    exempt = ("admin/", *BY_SECRET)
    assert {route for route in routes - walked if not route.lstrip("^").startswith(exempt)} == set()


@pytest.mark.parametrize("role", [*PARTIES, None])
def test_an_outsider_reaches_none_of_anothers_records(client, settings, theirs, their_urls, role):
    # A throttle's refusal would hide what the route itself answers.
    settings.REQUESTS_PER_MINUTE = dict.fromkeys(settings.REQUESTS_PER_MINUTE, 100_000)
    outsider = World.of("OURS", "ML08").users.get(role)
    if outsider:
        client.force_login(outsider)
    changes, reached = LogEntry.objects.count(), []
    for url in their_urls:
        if "?" in url:
            asked = url.partition("=")[2]
            reached += [(url, mark) for mark in theirs.marks_in(client.get(url)) if mark != asked]
            continue
        for method in ("GET", "POST", "PUT", "PATCH", "DELETE"):
            answer = client.generic(method, url)
            is_to_sign_in = answer.status_code != 302 or answer.url.startswith("/accounts/login/")
            if answer.status_code not in REFUSALS or not is_to_sign_in:
                reached.append((method, url, answer.status_code))
    for url in plain_urls():
        reached += [(url, mark) for mark in theirs.marks_in(client.get(url))]
    assert reached == []
    assert LogEntry.objects.count() == changes


def test_every_page_opens_for_someone_and_breaks_for_nobody(client, theirs, their_urls):
    """It shows that the refusals above are for the outsider, and not for a mistyped URL."""
    found = set()
    for user in theirs.users.values():
        client.force_login(user)
        for url in [*their_urls, *plain_urls()]:
            status = client.get(url).status_code
            assert status < 500, (user.role, url)
            if status not in (403, 404):
                found.add(url)
    assert set(their_urls) - found == set()


@pytest.mark.parametrize("role", Role)
def test_each_role_lands_on_a_page_whose_links_all_open(client, theirs, their_urls, role):
    client.force_login(theirs.users[role])
    home = client.get("/", follow=True)
    links = [link["url"] for link in home.context["navigation"]]
    links += [line.url for line in waiting_for(theirs.users[role])]
    assert links
    assert {link: status for link in links if (status := client.get(link).status_code) != 200} == {}
