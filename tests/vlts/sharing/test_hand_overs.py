from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from alerts.common_layer import entries
from alerts.emergencies import claims, forwarding, stopping
from alerts.emergencies.watch import watch_cases
from alerts.models import Emergency, Policy
from ersslink.models import Message
from registry.models import Office, Role, Vehicle
from registry.models.helpdesk import Complaint
from tests.support import cast, frames
from tests.support.frames import ago
from tests.vlts.sharing.holders import Holder
from tracking.live.fleet import Fleet
from tracking.live.selecting import Sight
from tracking.models import Command

NONGPOH = {"lat": 25.902, "lon": 91.877}
DRIVER = {"role": "driver", "name": "Test Visitor", "phone": "+91 90003-00001"}


def the_case():
    return Emergency.objects.get()


def stamp(**span):
    return ago(**span).isoformat()


def test_a_visitor_alarms_and_shows_whom_to_call(holder, client, operator, supervisor, meghalaya):
    holder.hand_over(vehicle="as-1 zz 1", **NONGPOH, contacts=[DRIVER], remarks="<b>Shouting</b>")
    for user in (operator, supervisor):
        client.force_login(user)
        queue = client.get("/control-room/lists/")
        assert (queue.context["state"]["alarms"], "Visiting" in queue.text) == (1, True)
        panel = client.get(f"/control-room/cases/{the_case().pk}/").text
        for words in ("AS01ZZ0001", "Nongpoh", "tel:+919000300001", "tel:+913610000000"):
            assert words in panel
        assert "Call the driver, Test Visitor" in panel
        assert "&lt;b&gt;Shouting" in panel
    [listed] = client.get("/api/v1/emergencies/?vehicle=AS01ZZ0001").json()["results"]
    assert listed["visiting"]


def test_it_goes_to_the_districts_operators_or_else_the_keys_office(holder, meghalaya):
    holder.hand_over(reference="unstaffed", **NONGPOH)
    district = the_case().place.partition(", ")[2]
    Office.objects.create(code="ML10", name="Test", district=district)
    holder.hand_over(reference="still unstaffed", vehicle="AS01ZZ0002", **NONGPOH)
    local = cast.user(Role.OPERATOR, ["ML10"])
    holder.hand_over(reference="staffed", vehicle="AS01ZZ0003", **NONGPOH)
    offices = Emergency.objects.order_by("pk").values_list("vehicle__office__code", flat=True)
    assert list(offices) == ["ML05", "ML05", "ML10"]
    assert Emergency.objects.visible_to(local).count() == 1


def test_it_is_worked_and_closed_here_and_the_sender_sees_how(holder, operator):
    status = f"hand-overs/{holder.hand_over(**NONGPOH, contacts=[DRIVER]).json()['id']}/"
    case = the_case()
    claims.log_call(case.pk, user=operator, answered=True, mobile="3610000000")
    forwarding.record_handover(case.pk, user=operator)
    alert = str(the_case().erss_alert.payload)
    assert all(words in alert for words in ("AS01ZZ0001", "+919000300001", "Test State centre"))
    assert holder.get(status).json()["forwarded_at"].endswith("Z")
    stopping.stop(case.pk, user=operator, reason="device_fault")
    told = holder.get(status).json()
    assert (told["state"], told["outcome"]) == ("closed", "device_fault")
    assert (Command.objects.count(), Complaint.objects.count()) == (0, 0)
    assert Holder().get(status).status_code == 404


def test_an_unattended_one_is_escalated(holder, supervisor):
    holder.hand_over()
    with time_machine.travel(timezone.now() + timedelta(minutes=6)):
        watch_cases()
    assert the_case().escalations == ["no_console", "no_call"]
    assert {message.recipient[-10:] for message in Message.objects.all()} == {supervisor.mobile}


def test_direct_forward_sends_it_to_erss_with_its_place(holder):
    Policy.objects.create(mode="direct")
    holder.hand_over(**NONGPOH)
    assert "25.902" in str(the_case().erss_alert.payload)


def test_a_repeat_adds_only_what_is_new(holder):
    body = {**NONGPOH, "time": stamp(seconds=5), "remarks": "Shouting", "vehicle": None}
    first, again = holder.hand_over(**body), holder.hand_over(**body)
    assert (first.status_code, again.status_code, again.json()) == (201, 200, first.json())
    assert (the_case().timeline.count(), the_case().frames.count()) == (2, 1)
    holder.hand_over(contacts=[DRIVER])
    assert the_case().vehicle.number == "AS01ZZ0001"
    assert the_case().referrals.get().contacts == [["Driver", "Test Visitor", "9000300001"]]


def test_a_reference_used_for_another_emergency_is_refused_aloud(holder, operator):
    holder.hand_over()
    assert holder.hand_over(vehicle="AS01ZZ0002").status_code == 409
    stopping.stop(the_case().pk, user=operator, reason="help_arrived")
    assert holder.hand_over().json()["state"] == "closed"
    assert holder.hand_over(pressed_at=timezone.now().isoformat()).status_code == 409
    assert holder.hand_over(reference="T-2").json()["state"] == "open"


def test_a_second_hand_over_of_a_visitor_joins_and_alarms_again(holder, operator):
    holder.hand_over()
    claims.claim(the_case().pk, user=operator)
    assert Holder(name="Another centre").hand_over().status_code == 201
    assert (the_case().alarming, the_case().referrals.count()) == (True, 2)


@pytest.mark.parametrize(
    ("odd", "unread"),
    [
        ({"vehicle": None, "contacts": None, "lat": "", "extra": 1}, []),
        ({"vehicle": "?\0", "category": ["tractor"], "make": "x" * 999}, ["vehicle", "category"]),
        ({"lat": float("nan"), "lon": 10**400, "speed": "fast"}, ["position", "speed"]),
        ({"lat": 0, "lon": 0, "remarks": "\ud800\0" * 900}, ["position"]),
        ({**NONGPOH, "time": "2099-01-01", "pressed_at": 5}, ["pressed_at", "time"]),
        ({"contacts": [{"name": "Test", "phone": "+977 1 400"}, 7, []]}, ["contacts"]),
        ({"contacts": "9000300001", "lat": "25.9", "lon": "91.8", "reference": 12}, []),
    ],
)
def test_odd_optional_fields_never_cost_the_alarm(holder, client, operator, odd, unread):
    answer = holder.hand_over(**odd)
    assert (answer.status_code, answer.json()["unread"], the_case().alarming) == (201, unread, True)
    client.force_login(operator)
    panel = client.get(f"/control-room/cases/{the_case().pk}/")
    assert ("Not understood" in panel.text) == bool(unread)
    forwarding.forward(the_case().pk, user=operator)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("{", "not JSON"),
        ("[]", "one JSON object"),
        ("{}", "reference"),
        (" " * 2**20 + "{}", "1 MB"),
    ],
    ids=["broken", "list", "no reference", "huge"],
)
def test_what_is_no_hand_over_is_refused_with_its_cause(holder, body, cause):
    answer = holder.post("hand-overs/", body)
    assert (answer.status_code in (400, 413), cause in answer.text) == (True, True)


def test_positions_in_any_order_leave_the_case_at_the_newest(holder):
    path = f"hand-overs/{holder.hand_over().json()['id']}/positions/"
    newest = {**NONGPOH, "time": stamp(seconds=5), "speed": 40}
    for fix in (newest, {"lat": 26, "lon": 91.8, "time": stamp(seconds=60)}, newest):
        assert holder.post(path, fix).json()["state"] == "open"
    assert (the_case().lat, the_case().speed_kmh, the_case().frames.count()) == (25.902, 40, 2)
    assert holder.post(path, {"lat": 91, "lon": 0}).status_code == 400


def test_a_visitor_stays_out_of_the_fleet(holder, bus, feed, client, supervisor):
    feed(frames.report(bus.imei))
    holder.hand_over(**NONGPOH)
    client.force_login(supervisor)
    assert len(client.get("/api/v1/vehicles/").json()["results"]) == 1
    assert client.get("/api/v1/dashboard/").json()["now"]["registered"] == 1
    assert sum(Fleet().count_by_status(Sight.of(supervisor)).values()) == 1
    entries.follow_cases([the_case().pk])
    assert entries.of_followed_cases() == []


def test_a_visitors_number_can_be_registered_here_later(holder, bus):
    holder.hand_over()
    bus.vehicle.number = "AS01ZZ0001"
    bus.vehicle.full_clean()
    bus.vehicle.save()
    assert Vehicle.objects.get(number="AS01ZZ0001") == bus.vehicle != the_case().vehicle


def test_our_own_vehicle_gets_its_own_case_which_its_device_joins(holder, bus, feed, operator):
    feed(frames.report(bus.imei, time=ago(seconds=30)))
    holder.hand_over(vehicle=bus.vehicle.number)
    assert (bus.case.lat, bus.case.device) == (25.569, None)
    assert Message.objects.get().purpose == "sms.panic"
    feed(frames.report(bus.imei, time=ago(seconds=10)), frames.panic(bus.imei))
    stopping.stop(the_case().pk, user=operator, reason="help_arrived")
    assert (bus.case.state, bus.case.stop_command.device) == ("stop_initiated", bus.device)


def test_a_hand_over_withdraws_the_stop_of_our_own_vehicles_case(holder, bus, feed, operator):
    feed(frames.panic(bus.imei))
    stopping.stop(bus.case.pk, user=operator, reason="accidental_press")
    assert holder.hand_over(vehicle=bus.vehicle.number).json()["case"] == the_case().pk
    assert (bus.case.state, bus.case.alarming) == ("open", True)
    assert Command.objects.get().state == Command.State.WITHDRAWN
