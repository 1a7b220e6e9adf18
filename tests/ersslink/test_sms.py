import re
from datetime import UTC, datetime, timedelta

import pytest
import time_machine
from django.urls import reverse
from django.utils import timezone

from ersslink import outbox
from ersslink.models import Message, SmsTemplate
from ersslink.sms import wording
from ersslink.sms.outgoing import text_device, text_person
from ersslink.sms.reports import callback_url
from registry.models import Role
from tests.support import cast, frames
from tests.support.outside import deliver_outbox

pytestmark = pytest.mark.django_db
TEMPLATES = "/admin/ersslink/smstemplate/"


def queued():
    return text_person("9000100001", "panic", "A made-up text")


def sent():
    message = queued()
    deliver_outbox()
    message.refresh_from_db()
    return message


def report(client, message, status, reason=""):
    answer = client.get(callback_url(message).replace("%d", str(status)).replace("%A", reason))
    message.refresh_from_db()
    return answer.status_code


def test_people_and_devices_have_their_own_sender_and_route(sms, settings):
    settings.SMS_SENDER, settings.SMS_PEOPLE_ROUTE = "TESTER", "people"
    settings.SMS_DEVICE_NUMBER, settings.SMS_DEVICE_ROUTE = "9000000000", "devices"
    queued()
    lifetime = timedelta(minutes=5)
    text_device("5750000000001", "A", subject="", lifetime=lifetime, urgent=True, kind="activation")
    deliver_outbox()
    assert [[one.query[name] for name in ("from", "smsc", "priority")] for one in sms.received] == [
        ["TESTER", "people", "0"],
        ["9000000000", "devices", "1"],
    ]


def test_a_text_carries_the_ids_of_its_own_kind(sms, settings):
    settings.SMS_DLT_ENTITY_ID = "11"
    SmsTemplate.objects.create(kind="stuck", dlt_id="33")
    SmsTemplate.objects.create(kind="panic", dlt_id="22")
    assert sent().outcome == "accepted"
    assert sms.received[0].query["meta-data"] == "?smpp?pe_id=11&template_id=22"


def test_a_text_without_a_template_id_still_goes_and_says_so(sms, settings, client):
    settings.SMS_DLT_ENTITY_ID = "11"
    message = sent()
    assert message.outcome == "accepted (no DLT template id)"
    report(client, message, 1)
    assert message.outcome == "delivered"


@pytest.mark.parametrize(
    ("status", "answer", "outcome"),
    [
        (202, b"3: Queued for later delivery", "accepted"),
        (503, b"Temporal failure, try again later.", "waiting"),
        (400, b"Coding field misformed, rejected", "failed"),
    ],
)
def test_the_gateways_answer_decides_whether_to_try_again(sms, status, answer, outcome):
    sms.status, sms.answer = status, answer
    assert sent().outcome == outcome


@pytest.mark.parametrize(
    ("statuses", "outcome"),
    [
        ([8], "with the operator"),
        ([8, 1], "delivered"),
        ([1, 8, 4], "delivered"),
        ([2, 4, 8], "not delivered"),
        ([16], "refused by the operator"),
    ],
)
def test_the_most_final_report_stands_in_whatever_order_they_come(sms, client, statuses, outcome):
    message = sent()
    assert {report(client, message, status) for status in statuses} == {200}
    assert message.outcome == outcome


def test_a_report_survives_the_send_being_recorded_after_it(client, monkeypatch):
    def send_and_hear_at_once(message):
        client.get(callback_url(message).replace("%d", "1"))
        return "0: Accepted for delivery"

    monkeypatch.setattr("ersslink.sms.transport.send", send_and_hear_at_once)
    message = sent()
    assert (message.state, message.outcome) == (Message.State.DELIVERED, "delivered")


def test_a_text_that_was_reported_on_is_not_sent_again(sms, client):
    sms.status = 504
    message = sent()
    report(client, message, 8)
    with time_machine.travel(timezone.now() + outbox.LEASE):
        deliver_outbox()
    message.refresh_from_db()
    assert (len(sms.received), message.state) == (1, Message.State.DELIVERED)


def test_the_signature_of_one_message_does_not_serve_another(client):
    one, other = queued(), queued()
    address = callback_url(one).replace(str(one.key), str(other.key)).replace("%d", "1")
    assert client.get(address).status_code == 403
    assert not Message.objects.exclude(report="").exists()


@pytest.mark.parametrize("status", ["", "3", "delivered"])
def test_an_unknown_report_is_refused(client, status):
    message = queued()
    assert (report(client, message, status), message.report) == (400, "")


def test_an_admin_sees_why_a_text_was_not_delivered(sms, client):
    report(client, sent(), 2, "%3Cb%3EAbsent%00subscriber")
    client.force_login(cast.user(Role.ADMIN))
    page = client.get("/admin/ersslink/message/").text
    assert "not delivered" in page
    assert "&lt;b&gt;Absent subscriber" in page


def test_an_admin_sees_each_wording_and_enters_its_id(client, settings):
    client.force_login(cast.user(Role.ADMIN))
    page = client.get(TEMPLATES).text
    assert page.count("Id missing") == len(wording.KINDS)
    assert "The panic signal of {#alphanumeric#} is stuck on." in page

    stuck = SmsTemplate.objects.get(kind="stuck")
    form = reverse("admin:ersslink_smstemplate_change", args=[stuck.pk])
    assert "only digits" in client.post(form, {"dlt_id": "1.1E+18"}).text
    client.post(form, {"dlt_id": " 1000000000000000002 "})
    assert client.get(TEMPLATES).text.count("Id entered") == 1

    settings.STATE_NAME = "Testland"
    assert "The wording has changed" in client.get(TEMPLATES).text


@pytest.mark.parametrize("role", [role for role in Role if role != Role.ADMIN])
def test_nobody_else_sees_the_templates(client, role):
    client.force_login(cast.user(role))
    assert client.get(TEMPLATES).status_code == 302


def test_a_real_panic_text_fits_the_wording_that_is_registered(meghalaya, bus, feed):
    feed(frames.panic(bus.imei, at=(25.3, 92.3)))
    pattern = re.escape(wording.wording_to_register("panic"))
    pattern = pattern.replace(re.escape("{#numeric#}"), r"\d+")
    pattern = pattern.replace(re.escape("{#alphanumeric#}"), "[A-Za-z0-9 ]{1,40}")
    assert re.fullmatch(pattern, Message.objects.get(purpose="sms.panic").payload["text"])


@pytest.mark.parametrize(
    ("value", "spelt"),
    [
        ("Bāghamāra", "Baghamara"),
        ("Ri-Bhoi", "Ri Bhoi"),
        ("25.569", "25 point 569"),
        ("शिलांग", "शिलांग"),
        ("A" * 41, "A" * 40),
    ],
)
def test_a_variable_keeps_to_what_dlt_allows(value, spelt):
    when = datetime(2026, 1, 2, 4, 35, tzinfo=UTC)
    text = wording.compose("critical_alert", alert="Tilt", vehicle=value, when=when)
    assert text.startswith(f"Tilt alert from {spelt} at 10:05 on 02 Jan. - ")
