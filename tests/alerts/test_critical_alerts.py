import pytest

from alerts.models import Alert
from ersslink.models import Message
from tests.support import frames
from tests.support.frames import ago

FIVE = {"17": "overspeed", "22": "tilt", "23": "impact", "03": "power_cut", "16": "wire_cut"}


@pytest.mark.parametrize(("alert_id", "kind"), FIVE.items())
def test_each_of_the_five_is_listed_and_texted_but_opens_no_case(bus, feed, alert_id, kind):
    feed(frames.kerala(bus.imei, "CRT", alert_id))
    assert Alert.objects.get().kind == kind
    assert Message.objects.get().recipient == bus.vehicle.owner.mobile
    assert not bus.vehicle.emergencies.exists()


def test_a_continuing_condition_is_one_alert_and_a_resend_is_not_counted(bus, feed):
    reports = [frames.kerala(bus.imei, "CRT", "16", time=ago(seconds=age)) for age in (40, 20, 0)]
    feed(reports[0])
    feed(*reports, reports[2])
    assert (Alert.objects.get().count, Message.objects.count()) == (3, 1)


def test_an_old_stored_alert_is_marked_late_and_texts_nobody(bus, feed):
    feed(frames.kerala(bus.imei, "CRT", "17", time=ago(hours=3), stored=True))
    assert (Alert.objects.get().late, Message.objects.count()) == (True, 0)
