from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
import time_machine
from django.db import connection
from django.template.loader import render_to_string
from django.utils import timezone

from alerts.models import Alert
from alerts.models.notifications import Delivery, Firing
from alerts.models.rules import Rule
from alerts.rules import releasing
from alerts.rules.matching import on_alerts
from alerts.rules.tasks import notify, sweep_rules
from ersslink.models import Message
from registry.models import Dealer, Owner, Role, Vehicle
from tests.alerts.rules.helpers import change, rule, start, told, unsaved_alert
from tests.support import cast
from tests.support.outside import deliver_outbox
from tracking.models import Geofence
from tracking.models.points_of_interest import PointOfInterest

HOLDER = {"parties": ["permit_holder"], "channels": ["sms"]}


def test_the_permit_holder_gets_a_text_with_the_place(bus, sms, meghalaya):
    rule(**HOLDER)
    start(bus)
    notify()
    deliver_outbox()
    [text] = sms.received
    assert text.query["to"] == f"91{bus.vehicle.owner.mobile}"
    assert text.query["text"].startswith(f"Harsh braking alert from {bus.vehicle} at ")
    assert "Place: Shillong, East Khasi Hills." in text.query["text"]
    assert Delivery.objects.get().outcome == "Accepted"


def test_a_holder_who_is_not_the_owner_is_texted_but_has_no_pop_up(bus, sms):
    holder, today = Owner.objects.create(name="Holder", mobile="9000300001"), timezone.localdate()
    bus.vehicle.permits.create(number="P", holder=holder, valid_from=today, valid_until=today)
    cast.user(Role.OWNER, owner=holder)
    rule(parties=["permit_holder"], channels=["sms", "pop_up"])
    start(bus)
    assert told() == [("pop_up", "", "no_login"), ("sms", "9000300001", "")]


def test_only_the_vehicles_own_rto_hears(bus):
    ours = cast.user(Role.RTO, ["ML05"])
    cast.user(Role.RTO, ["ML08"])
    cast.user(Role.RTO, ["ML05"], is_active=False)
    cast.user(Role.OPERATOR, ["ML05"])
    rule(parties=["rto"], channels=["pop_up"])
    start(bus)
    assert told() == [("pop_up", ours.username, "")]


def test_the_nearest_enforcement_unit_hears(bus, sms):
    for mobile, lon in (("9000400001", 92.2), ("9000400002", 91.9)):
        PointOfInterest.objects.create(
            kind="enforcement", name=mobile, mobile=mobile, lat=25.5, lon=lon
        )
    rule(parties=["enforcement"], channels=["sms"], cooling_off_minutes=0)
    start(bus)
    start(bus, lat=None, lon=None)
    assert told() == [("sms", "9000400002", ""), ("", "", "no_position")]


def test_a_dealer_is_told_nothing_of_where(db, sms, settings, meghalaya, client):
    settings.EMAIL_HOST = "127.0.0.1"
    firm = Dealer.objects.create(name="Dealer", mobile="9000500001", email="dealer@example.org")
    point = {"type": "Point", "coordinates": [91.883, 25.569]}
    fence = Geofence.objects.create(name="Bazar", shape="circle", geometry=point, reach_m=99)
    channels = ["sms", "email", "pop_up"]
    fields = {"geofence": fence, "parties": ["dealer"], "channels": channels}
    rule("geofence_entry", name="In the Bazar", raises_alert=True, **fields)
    client.force_login(cast.user(Role.DEALER, dealer=firm))
    start(cast.bus(dealer=firm), "geofence_entry", name="Bazar", geofence=fence)
    notify()
    said = [str(message.payload) for message in Message.objects.all()]
    said.append(client.get("/api/v1/pop-ups/").text)
    assert ["Geofence entry" in words for words in said] == [True] * 3
    assert [word for word in ("Bazar", "Shillong", "25.5", "/alerts/") if word in str(said)] == []


@pytest.mark.parametrize("role", Role)
def test_a_named_user_is_not_told_of_a_vehicle_they_may_not_see(bus, role):
    other = cast.bus("ML08", made_by="OTHER", dealer=Dealer.objects.create(name="Other"))
    links = {"owner": other.vehicle.owner, "dealer": other.fitment.dealer}
    user = cast.user(role, ["ML08"], manufacturer=other.device.model.manufacturer, **links)
    rule(users=[user], channels=["pop_up"])
    start(bus)
    [(_, _, obstacle)] = told()
    assert obstacle == ("" if role == Role.ADMIN else "may_not_see")


def test_a_new_owner_hears_nothing_from_before_the_transfer(bus, sms, supervisor):
    Vehicle.objects.update(owned_since=timezone.now())
    rule(**HOLDER, users=[supervisor, cast.user(Role.OWNER, owner=bus.vehicle.owner)])
    start(bus)
    assert sorted(told()) == [*[("", "", "before_transfer")] * 2, ("sms", supervisor.mobile, "")]


def test_what_cannot_be_sent_is_recorded_with_its_reason(bus, operator):
    parties = ["permit_holder", "rto", "enforcement", "dealer"]
    rule(parties=parties, users=[operator], channels=["sms", "email"])
    start(bus)
    reasons = [obstacle for _, _, obstacle in told()]
    assert reasons == ["no_link", "no_email", *["nobody"] * 3, "no_mobile", "no_email"]
    assert not Message.objects.exists()


def test_two_rules_and_two_roles_make_one_text(bus, sms):
    rule(**HOLDER, users=[cast.user(Role.OWNER, owner=bus.vehicle.owner)])
    rule(**HOLDER, count_at_least=2)
    alert = start(bus)
    notify()
    change(alert, count=2)
    assert [obstacle for _, _, obstacle in told()] == ["", "already_told", "already_told"]
    assert Message.objects.count() == 1


@pytest.mark.parametrize("kind", ["overspeed", "wire_cut", "no_data"])
def test_a_rule_does_not_repeat_a_text_that_vlts_sends_anyway(bus, sms, kind):
    rule(kind, **HOLDER)
    rule(kind, **HOLDER, name="Its own words", raises_alert=True)
    start(bus, kind)
    assert sorted(obstacle for _, _, obstacle in told()) == ["", "told_anyway"]
    assert Message.objects.get().payload["text"].startswith("Its own words alert")


def test_a_slight_over_speed_is_texted_by_its_rule_alone(bus, sms):
    rule("overspeed", **HOLDER)
    start(bus, "overspeed", is_minor=True)
    assert told() == [("sms", bus.vehicle.owner.mobile, "")]


def test_cooling_off_is_for_each_vehicle_and_is_counted(bus, sms):
    rule(**HOLDER, cooling_off_minutes=30, raises_alert=True)
    began = timezone.now()
    for minutes, which in ((0, bus), (1, cast.bus()), (29, bus), (31, bus)):
        with time_machine.travel(began + timedelta(minutes=minutes)):
            start(which)
            notify()
    assert [obstacle for _, _, obstacle in told()] == ["", "", "cooling_off", ""]
    assert Alert.objects.filter(kind="custom").count() == 4


@pytest.mark.django_db(transaction=True)
def test_twin_workers_tell_once(bus, sms):
    rule(**HOLDER)
    for _ in range(6):
        start(bus)

    def work(_):
        notify()
        connection.close()

    with ThreadPoolExecutor(4) as workers:
        list(workers.map(work, range(4)))
    assert sorted(obstacle for _, _, obstacle in told()) == ["", *["cooling_off"] * 5]
    assert Message.objects.count() == 1


def flood(bus, size):
    rule(**HOLDER, cooling_off_minutes=0)
    on_alerts(
        started=Alert.objects.bulk_create(unsaved_alert(bus) for _ in range(size)), changed=[]
    )
    notify()


def test_a_flood_waits_outside_the_outbox_and_is_never_urgent(bus, sms):
    flood(bus, releasing.MOST_TEXTS_PENDING + 5)
    notify()
    assert Message.objects.filter(urgent=False).count() == releasing.MOST_TEXTS_PENDING
    assert Delivery.objects.latest("pk").outcome == "Waiting its turn"
    Message.objects.update(state="delivered")
    notify()
    assert Message.objects.filter(urgent=False).count() == releasing.MOST_TEXTS_PENDING + 5


def test_texts_keep_to_the_minutes_budget_and_stale_ones_are_given_up(bus, sms, settings):
    settings.RULE_SMS_PER_MINUTE = 2
    flood(bus, 5)
    notify()
    assert Message.objects.count() == 2
    with time_machine.travel(timedelta(seconds=61)):
        notify()
    with time_machine.travel(timedelta(hours=7)):
        sweep_rules()
        assert [obstacle for _, _, obstacle in told()] == [*[""] * 4, "too_old"]


def test_switching_a_rule_off_stops_its_flood(bus, sms, settings):
    settings.RULE_SMS_PER_MINUTE = 1
    flood(bus, 2)
    Rule.objects.update(is_active=False)
    sweep_rules()
    assert [obstacle for _, _, obstacle in told()] == ["", "switched_off"]


@pytest.mark.parametrize("role", Role)
def test_only_officials_see_who_was_told(bus, sms, client, role):
    sms.status, sms.answer = 503, b"<b>Busy</b>"
    rule(**HOLDER, raises_alert=True)
    start(bus)
    notify()
    deliver_outbox()
    user, firing = cast.user(role, ["ML05"], owner=bus.vehicle.owner), Firing.objects.get()
    client.force_login(user)
    for alert in (firing.alert, firing.raised):
        part = render_to_string("notifications/deliveries.html", {"alert": alert, "user": user})
        answer = client.get(f"/api/v1/notifications/?alert={alert.pk}")
        assert ("&lt;b&gt;Busy" in part) == ("Busy" in answer.text) == user.is_official
        assert answer.status_code == (200 if user.is_official else 404)
