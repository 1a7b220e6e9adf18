import re
from datetime import timedelta

import pytest
import time_machine
from auditlog.models import LogEntry
from django.test import Client
from django.utils import timezone

from registry.models import ApiToken, Role
from tests.support import cast, frames
from tests.vlts.sharing.holders import SHARING, Holder
from vlts.models.sharing import Scope, SharingKey

KEYS = "/admin/vlts/sharingkey/"
FORM = {"name": "Test ministry", "scopes": ["statistics"], "requests_per_minute": 60}
READS = {Scope.STATISTICS: "statistics/", Scope.POSITIONS: "positions/", Scope.ALERTS: "alerts/"}


@pytest.fixture
def admin(client, db):
    client.force_login(cast.user(Role.ADMIN))
    return client


def secret_in(page):
    return re.search(r"vlts_[0-9a-f]{40}", page.text)[0]


def status_with(secret):
    headers = {"Authorization": f"Bearer {secret}"}
    return Client().get(SHARING + "statistics/", headers=headers).status_code


def act(admin, action):
    chosen = {"action": action, "_selected_action": SharingKey.objects.get().pk}
    return admin.post(KEYS, chosen, follow=True)


def test_a_key_is_shown_once_replaced_revoked_and_audited(admin):
    first = secret_in(admin.post(KEYS + "add/", FORM, follow=True))
    key = SharingKey.objects.get()
    assert key.digest == ApiToken.digest_of(first)
    assert first not in admin.get(f"{KEYS}{key.pk}/change/").text
    admin.post(f"{KEYS}{key.pk}/change/", FORM | {"requests_per_minute": 90})
    assert status_with(first) == 200
    assert SharingKey.objects.get().last_used_at
    second = secret_in(act(admin, "renew"))
    assert (status_with(first), status_with(second)) == (401, 200)
    act(admin, "revoke")
    assert status_with(second) == 401
    assert "revoked for good" in act(admin, "renew").text
    made, edited, renewed, revoked = LogEntry.objects.get_for_object(key).order_by("pk")
    assert "digest" not in made.changes
    assert edited.changes == {"requests_per_minute": ["60", "90"]}
    assert ([*renewed.changes], [*revoked.changes]) == (["issued_at"], ["revoked_at"])
    assert revoked.actor.role == Role.ADMIN


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        ({"scopes": ["hand_over"]}, "hands over emergencies needs this"),
        ({"phone": "112"}, "with its area code"),
        ({"categories": ["bus"]}, "Statistics cover all categories"),
    ],
)
def test_a_key_that_could_not_work_is_refused(admin, fields, complaint):
    assert complaint in admin.post(KEYS + "add/", FORM | fields).text
    assert not SharingKey.objects.exists()


def test_an_expired_key_says_so(db):
    answer = Holder(expires_at=timezone.now()).get("statistics/")
    assert (answer.status_code, answer.json()["detail"]) == (401, "This key has expired.")


@pytest.mark.parametrize("scope", Scope)
def test_a_key_opens_its_scope_and_nothing_else(db, scope):
    holder = Holder([scope])
    statuses = {each: holder.get(path).status_code for each, path in READS.items()}
    statuses[Scope.HAND_OVER] = holder.hand_over().status_code
    assert statuses.pop(scope) in (200, 201)
    assert set(statuses.values()) == {403}
    for path in ("vehicles/", "emergencies/", "dashboard/"):
        assert holder.client.get(f"/api/v1/{path}").status_code == 401


def test_no_users_token_or_login_opens_a_sharing_route(client, db):
    for role in Role:
        user = cast.user(role, statewide=True)
        token = ApiToken(user=user, name="Test").issue()
        client.force_login(user)
        for header in ("", f"Token {token}", f"Bearer {token}"):
            for path in [*READS.values(), "hand-overs/"]:
                answer = client.get(SHARING + path, headers={"Authorization": header})
                assert answer.status_code == 401


def test_the_rate_limit_says_how_long_to_wait_and_spares_hand_overs(db):
    holder, other = Holder(requests_per_minute=2), Holder()
    with time_machine.travel(timezone.now().replace(second=20), tick=False) as clock:
        assert [holder.get(path).status_code for path in READS.values()] == [200, 200, 429]
        assert holder.get("alerts/")["Retry-After"] == "40"
        assert other.get("alerts/").status_code == 200
        made = holder.hand_over()
        assert made.status_code == 201
        assert holder.get(f"hand-overs/{made.json()['id']}/").status_code == 200
        clock.shift(timedelta(seconds=40))
        assert holder.get("alerts/").status_code == 200


def test_statistics_count_the_keys_offices_and_name_nobody(holder, bus, feed):
    cast.bus("ML08")
    feed(frames.panic(bus.imei))
    whole = holder.get("statistics/")
    assert (whole.json()["now"]["fitted"], whole.json()["now"]["open_panics"]) == (2, 1)
    assert not any(mark in whole.text for mark in (bus.vehicle.number, bus.imei, "Test Owner"))
    part = Holder(offices=["ML08"]).get("statistics/").json()
    assert (part["offices"], part["now"]["fitted"], part["now"]["open_panics"]) == (["ML08"], 1, 0)
