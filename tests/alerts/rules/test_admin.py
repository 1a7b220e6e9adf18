import pytest

from alerts.models.notifications import Delivery
from alerts.models.rules import Rule
from alerts.rules.tasks import notify
from registry.models import Role
from tests.alerts.rules.helpers import rule, start
from tests.support import cast

ADD = "/admin/alerts/rule/add/"
FORM = {"name": "Speeding", "event": "overspeed", "is_active": "on", "cooling_off_minutes": 30}
RTO = {"parties": ["rto"], "channels": ["pop_up"]}


@pytest.fixture
def client(client, db):
    client.force_login(cast.user(Role.ADMIN))
    return client


def test_a_rule_from_the_form_fires(client, bus):
    conditions = {"categories": ["bus"], "office_ids": [bus.vehicle.office_id]}
    conditions |= {"weekdays": list(range(7)), "speed_above_kmh": 50}
    page = client.post(ADD, FORM | conditions | RTO | {"channels": ["sms"]}, follow=True)
    assert "SMS is not configured on this site" in page.text
    start(bus, "overspeed")
    assert Rule.objects.get().firings.count() == 1


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({}, "This rule would tell nobody"),
        ({"parties": ["rto"]}, "Choose how these people are told"),
        ({"channels": ["sms"]}, "Choose who is told"),
        ({"parties": ["enforcement"], "channels": ["pop_up"]}, "has no login for pop-ups"),
        ({"event": "tilt", "parties": ["permit_holder"], "channels": ["sms"]}, "already texts"),
        (RTO | {"hours_from": "22:00"}, "Give both hours"),
        (RTO | {"hours_from": "22:00", "hours_until": "22:00"}, "For the whole day"),
        (RTO | {"event": "custom", "raises_alert": "on"}, "can only tell of them"),
        (RTO | {"lasting_minutes": 10**12}, "less than or equal to 43200"),
        (RTO | {"count_at_least": 0}, "greater than or equal to 1"),
    ],
)
def test_a_rule_that_cannot_work_is_refused_in_plain_words(client, fields, words):
    assert words in client.post(ADD, FORM | fields).text
    assert not Rule.objects.exists()


@pytest.mark.parametrize(
    ("role", "fields", "words"),
    [
        (Role.OPERATOR, {"statewide": True}, "has no mobile number"),
        (Role.OPERATOR, {"statewide": True, "is_active": False}, "is disabled"),
        (Role.OPERATOR, {}, "may see no vehicle"),
        (Role.AGENCY, {}, "may see no vehicle"),
        (Role.RTO, {"offices": ["ML08"]}, "covers none of these offices"),
    ],
)
def test_naming_a_user_who_could_never_hear_is_refused(client, role, fields, words):
    form = {"users": [cast.user(role, **fields).pk], "office_ids": [cast.office().pk]}
    assert words in client.post(ADD, FORM | form | {"channels": ["sms"]}).text


def test_deliveries_and_cooling_off_are_listed_and_keep_their_rule(client, bus, operator):
    made = rule(users=[operator], channels=["pop_up"])
    for _ in range(3):
        start(bus)
    notify()
    [listed] = client.get("/admin/alerts/rule/").context["cl"].result_list
    assert (listed.fired, listed.cooled) == (3, 2)
    base = "/admin/alerts/delivery/"
    found = client.get(base, {"q": bus.vehicle.number.lower(), "firing__rule__id__exact": made.pk})
    assert found.text.count('class="field-outcome">Not sent: the rule was cooling off') == 2
    assert client.get(f"{base}{Delivery.objects.earliest('pk').pk}/change/").status_code == 200
    assert client.post(f"/admin/alerts/rule/{made.pk}/delete/", {"post": "yes"}).status_code == 403


@pytest.mark.parametrize("role", [role for role in Role if role != Role.ADMIN])
def test_only_an_admin_defines_rules(client, role):
    client.force_login(cast.user(role, statewide=True))
    client.post(ADD, FORM | RTO)
    assert not Rule.objects.exists()
