"""Rule 5, both modes, and the link to ERSS."""

import json
import time

import pytest
from django.core.exceptions import PermissionDenied
from lxml import etree

from alerts.emergencies import claims, forwarding, sop, stopping
from alerts.emergencies.watch import watch_cases
from alerts.models import Policy
from ersslink.erss.cap import NAMESPACE
from ersslink.signing import is_authentic, signed_headers
from tests.support import frames
from tests.support.outside import deliver_outbox


def told(erss, path):
    documents = [etree.fromstring(request.body) for request in erss.received]
    return [document.findtext(path, None, {None: NAMESPACE}) for document in documents]


@pytest.fixture
def forwarded(case, operator, erss, bus):
    forwarding.forward(case.pk, user=operator)
    deliver_outbox()
    return bus.case


@pytest.fixture
def call_back(client, settings, erss):
    def post(case, action, secret=None, **fields):
        fields = {"id": action, "incident": str(case.reference), "action": action, **fields}
        body = json.dumps(fields).encode()
        headers = signed_headers(secret or settings.ERSS_SECRET, body)
        return client.post("/erss/callback/", body, "application/json", headers=headers)

    return post


def test_a_case_reads_forwarded_only_once_erss_accepts(bus, case, operator, erss, settings):
    forwarding.forward(case.pk, user=operator)
    assert bus.case.state == "forwarding"
    deliver_outbox()
    assert sop.status_text(bus.case) == "EMERGENCY ALERT FORWARDED TO ERSS"
    [request] = erss.received
    assert is_authentic(settings.ERSS_SECRET, request.headers, request.body)
    assert told(erss, "info/area/circle") == ["25.569000,91.883000 0.05"]
    assert bus.vehicle.number in told(erss, "info/headline")[0]


@pytest.mark.parametrize(
    ("status", "answer"),
    [(503, b""), (401, b""), (200, b"<html>Portal</html>"), (200, b'{"accepted": false}')],
)
def test_a_failure_is_shown_and_retried_under_one_key(
    clock, bus, case, operator, erss, status, answer
):
    accepting = erss.status, erss.answer
    erss.status, erss.answer = status, answer
    forwarding.forward(case.pk, user=operator)
    deliver_outbox()
    assert (bus.case.state, bus.case.timeline.last().kind) == ("forwarding", "forward_failed")
    forwarding.forward(case.pk, user=operator)
    erss.status, erss.answer = accepting
    clock.shift(20)
    deliver_outbox()
    assert bus.case.state == "forwarded"
    assert len({request.headers["Idempotency-Key"] for request in erss.received}) == 1


def test_with_no_link_configured_the_operator_hands_over_by_phone(bus, case, operator):
    forwarding.forward(case.pk, user=operator)
    deliver_outbox()
    assert bus.case.erss_alert.last_error == "No ERSS link is configured"
    forwarding.record_handover(case.pk, user=operator, remarks="Desk 2")
    assert (bus.case.state, bus.case.timeline.last().text) == (
        "forwarding",
        "Handed to ERSS by phone: Desk 2",
    )


def test_a_colleagues_claim_never_blocks_a_forward(bus, case, operator, supervisor):
    claims.claim(case.pk, user=supervisor)
    forwarding.forward(case.pk, user=operator)
    assert (bus.case.state, bus.case.claimed_by) == ("forwarding", supervisor)


def test_direct_mode_forwards_at_once_and_still_alarms(bus, feed, erss):
    Policy.objects.create(mode=Policy.Mode.DIRECT)
    feed(frames.panic(bus.imei))
    deliver_outbox()
    assert (bus.case.state, bus.case.alarming) == ("forwarded", True)


def test_positions_keep_flowing_while_the_case_is_open(clock, bus, feed, forwarded, erss):
    for lat in (25.6, 25.7):
        clock.shift(10)
        feed(frames.panic(bus.imei, at=(lat, 91.9)))
        watch_cases()
        deliver_outbox()
    clock.shift(10)
    watch_cases()
    deliver_outbox()
    assert told(erss, "msgType") == ["Alert", "Update", "Update"]
    assert told(erss, "info/area/circle")[-1].startswith("25.700000,91.900000")
    assert told(erss, "references")[-1].split(",")[1] == told(erss, "identifier")[0]


def test_a_stop_sends_its_reason_as_an_update_and_recalls_nothing(forwarded, operator, erss):
    stopping.stop(
        forwarded.pk, user=operator, reason="accidental_press", remarks="A <child> & co\x01"
    )
    deliver_outbox()
    assert told(erss, "msgType") == ["Alert", "Update"]
    assert told(erss, "note")[1].endswith("Accidental press: A <child> & co")


def test_an_update_never_overtakes_its_alert(clock, case, operator, erss):
    erss.status = 503
    forwarding.forward(case.pk, user=operator)
    stopping.stop(case.pk, user=operator, reason="test")
    deliver_outbox()
    erss.status = 200
    clock.shift(20)
    deliver_outbox()
    assert told(erss, "msgType") == ["Alert", "Alert", "Update"]


def test_recalling_help_is_a_supervisors_own_act(bus, forwarded, operator, supervisor, erss):
    with pytest.raises(PermissionDenied):
        forwarding.recall(forwarded.pk, user=operator, remarks="A drill")
    forwarding.recall(forwarded.pk, user=supervisor, remarks="A drill")
    deliver_outbox()
    assert told(erss, "msgType") == ["Alert", "Cancel"]
    assert told(erss, "identifier")[0] in told(erss, "references")[1]
    assert bus.case.state == "open"


def test_erss_acknowledges_reports_and_stops(bus, feed, forwarded, call_back):
    call_back(forwarded, "acknowledge")
    call_back(forwarded, "report", text="Car 7 sent")
    assert bus.case.timeline.last().text == "ERSS reports: Car 7 sent"
    assert call_back(forwarded, "stop").json() == {"accepted": True, "state": "stop_initiated"}
    feed(frames.off(bus.imei))
    assert (bus.case.state, bus.case.stop_reason) == ("closed", "help_arrived")


def test_a_repeated_stop_cannot_end_the_emergency_that_followed(
    bus, forwarded, operator, call_back
):
    call_back(forwarded, "stop")
    forwarding.forward(forwarded.pk, user=operator)
    assert call_back(forwarded, "stop").json()["state"] == "forwarded"


def test_a_replayed_callback_leaves_no_mark(forwarded, call_back):
    call_back(forwarded, "report", text="Car 7 sent")
    before = forwarded.timeline.count(), forwarded.callbacks.count()
    assert call_back(forwarded, "report", text="Car 7 sent").status_code == 200
    assert (forwarded.timeline.count(), forwarded.callbacks.count()) == before


def test_a_callback_needs_the_secret_and_a_fresh_timestamp(
    clock, client, settings, forwarded, call_back
):
    assert call_back(forwarded, "stop", secret="some other secret").status_code == 401
    headers = signed_headers(settings.ERSS_SECRET, b"{}")
    clock.move_to(time.time() + 400)
    answer = client.post("/erss/callback/", b"{}", "application/json", headers=headers)
    assert answer.status_code == 401


def test_erss_cannot_stop_a_case_that_it_was_not_given(case, call_back):
    assert call_back(case, "stop").status_code == 404


@pytest.mark.parametrize(
    ("fields", "status", "cause"),
    [
        ({"action": "close"}, 400, "action"),
        ({"id": 7}, 400, "id"),
        ({"text": "x" * 501}, 400, "500"),
        ({"text": "x" * 9000}, 413, "8192"),
        ({"incident": "nonsense"}, 404, "incident"),
    ],
)
def test_a_bad_callback_is_refused_with_its_cause(forwarded, call_back, fields, status, cause):
    answer = call_back(forwarded, **{"action": "report", **fields})
    assert (answer.status_code, cause in answer.json()["reason"]) == (status, True)
