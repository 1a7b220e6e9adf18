"""One episode is one text and one alert of a rule's own, however it came to be known."""

import pytest

from alerts.desk.actions import note_alerts
from alerts.models import Alert
from alerts.models.notifications import Delivery
from alerts.rules.addressing import address_firings
from alerts.rules.conditions import rulebook_of_period
from alerts.rules.tasks import notify
from ersslink.models import Message
from registry.models import Vehicle
from tests.alerts.detection.ground import one_by_one, speeds, story
from tests.alerts.rules.helpers import rule
from tests.support import frames

HOLDER = {"parties": ["permit_holder"], "channels": ["sms"]}


@pytest.fixture(autouse=True)
def _forget_the_rules():
    yield
    rulebook_of_period.cache_clear()


def texts():
    return list(Message.objects.filter(link="sms").values_list("recipient", flat=True))


def fill_the_gap(bus, feed, kmh):
    one_by_one(feed, reversed(speeds(bus, [kmh] * 7, start=-440, every=60, stored=True)))


@pytest.mark.parametrize("worker", [notify, address_firings, None])
@pytest.mark.parametrize(("kmh", "stored"), [(88, False), (120, True)], ids=["slight", "late"])
def test_an_alert_that_turns_critical_is_texted_once(bus, feed, sms, worker, kmh, stored):
    rule("overspeed", **HOLDER, includes_late=True)
    feed(*speeds(bus, [kmh] * 3, start=-100, stored=stored))
    if worker:
        worker()
    assert len(texts()) == (worker is notify)
    feed(*speeds(bus, [120] * 2, start=-40))
    notify()
    assert Alert.objects.get().is_critical
    assert texts() == [bus.vehicle.owner.mobile]
    assert Delivery.objects.get().obstacle == ("" if worker is notify else "told_anyway")


def test_a_rules_text_that_failed_does_not_count(bus, feed, sms):
    rule("overspeed", **HOLDER)
    feed(*speeds(bus, [88] * 3, start=-100))
    notify()
    Message.objects.update(state="failed")
    feed(*speeds(bus, [120] * 2, start=-40))
    assert len(texts()) == 2


def test_a_buyer_is_not_texted_of_an_alert_that_began_before_the_transfer(bus, feed):
    feed(*speeds(bus, [88] * 3, start=-100))
    Vehicle.objects.update(owned_since=frames.ago(seconds=50))
    feed(*speeds(bus, [120] * 2, start=-40))
    assert (Alert.objects.get().is_critical, texts()) == (True, [])


def test_a_slight_alert_that_takes_in_a_critical_one_is_not_texted_again(bus, feed):
    feed(*speeds(bus, [88, 88], start=-500))
    feed(*speeds(bus, [120, 120], start=-20))
    fill_the_gap(bus, feed, 88)
    assert (Alert.objects.get().is_critical, len(texts())) == (True, 1)


def test_merging_two_causes_merges_what_a_rule_raised_for_them(bus, feed, operator):
    rule("overspeed", raises_alert=True)
    feed(*speeds(bus, [120, 120], start=-500))
    feed(*speeds(bus, [120, 120], start=-20))
    note_alerts([Alert.objects.filter(kind="custom").latest("pk").pk], user=operator, note="Phoned")
    fill_the_gap(bus, feed, 120)
    assert story() == [("custom", 11, -500, None), ("overspeed", 11, -500, None)]
    assert Alert.objects.get(kind="custom").notes.get().text == "Phoned"
