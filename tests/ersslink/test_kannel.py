"""Round trips through a real Kannel."""

import socket
import struct
from socketserver import BaseRequestHandler, ThreadingTCPServer
from threading import Thread
from urllib.parse import unquote_to_bytes

import pytest

from ersslink.models import SmsTemplate
from ersslink.sms.outgoing import text_person
from tests.support import cast
from tests.support.ingest import RunningIngest
from tests.support.kannel import PASSWORD, Kannel, free_ports
from tests.support.outside import StandIn, deliver_outbox
from tests.support.waiting import eventually
from tracking.health.checks import send_check
from tracking.models.health import HealthCheck
from tracking.protocols.encoding import encode_sms
from tracking.protocols.records import Event, Kind, Record

HOOK_KEY = "a-made-up-hook-key"
ENTITY_ID, TEMPLATE_ID = "1000000000000000001", "1000000000000000002"


@pytest.fixture
def start_kannel(settings, tmp_path, transactional_db, live_server):
    settings.PUBLIC_URL = live_server.url.replace("localhost", "127.0.0.1")
    settings.SMS_USERNAME, settings.SMS_PASSWORD = "vlts", PASSWORD
    settings.SMS_PEOPLE_ROUTE, settings.SMS_DEVICE_ROUTE = "people", "devices"
    settings.SMS_SENDER, settings.SMS_DEVICE_NUMBER = "TESTER", "9000000000"
    settings.SMS_HOOK_KEY = HOOK_KEY

    def start(ingest_address=None, **options):
        address = ingest_address or ("127.0.0.1", free_ports("unused")["unused"])
        kannel = Kannel(tmp_path / "kannel", address, HOOK_KEY, **options)
        settings.SMS_URL = kannel.url
        return kannel

    return start


def afresh(row):
    row.refresh_from_db()
    return row


def test_people_and_devices_are_reached_by_their_own_routes_and_delivery_is_reported(start_kannel):
    hindi = "बस में आपातकाल ₹"
    with start_kannel() as kannel:
        device = cast.device()
        check = send_check(device, HealthCheck.Kind.HEALTH_CHECK)
        messages = [check.message, text_person("9000100001", "panic", hindi)]
        deliver_outbox()
        eventually(lambda: all(afresh(message).outcome == "delivered" for message in messages))

        assert eventually(lambda: kannel.sent_by("devices")) == [
            f"9000000000 91{device.esim.sim1} text HCHK,{check.code},9000000000"
        ]
        [to_person] = eventually(lambda: kannel.sent_by("people"))
    *envelope, body = to_person.split()
    assert envelope == ["TESTER", "919000100001", "ucs-2"]
    assert unquote_to_bytes(body.replace("+", " ")).decode("utf-16-be") == hindi


def test_a_health_check_is_answered_and_a_panic_text_opens_a_case(start_kannel, tmp_path):
    bus = cast.bus()
    sim = f"+91{bus.device.esim.sim1}"
    with RunningIngest(tmp_path / "journal") as ingest, start_kannel(ingest.address) as kannel:
        check = send_check(bus.device, HealthCheck.Kind.HEALTH_CHECK)
        deliver_outbox()
        code = eventually(lambda: kannel.sent_by("devices"))[0].split(",")[1]
        kannel.receive(sim, encode_sms(Record(Kind.HEALTH_CHECK, bus.imei, code=code)))
        eventually(lambda: afresh(check).answered_at)

        panic = Record(
            Kind.EMERGENCY, bus.imei, fix=True, lat=25.569, lon=91.883, event=Event.EMERGENCY_ON
        )
        kannel.receive(sim, encode_sms(panic))
        eventually(bus.vehicle.emergencies.exists)

        assert (bus.case.lat, bus.case.lon) == (25.569, 91.883)
        assert len(kannel.sent_by("devices")) == 1


def test_an_inbound_text_is_offered_again_when_ingest_could_not_keep_it(start_kannel):
    with StandIn(503, b"") as ingest, start_kannel(ingest.server_address) as kannel:
        kannel.receive("5750000000001", "A made-up text")
        eventually(lambda: len(ingest.received) > 1)
    assert ingest.received[1].query["text"] == "A made-up text"


def read_pdu(link):
    length, command, _, sequence = struct.unpack(">4I", link.recv(16, socket.MSG_WAITALL))
    return command, sequence, link.recv(length - 16, socket.MSG_WAITALL) if length > 16 else b""


def answer_pdu(link, command, sequence, status=0):
    link.sendall(struct.pack(">4I", 17, command | 1 << 31, status, sequence) + b"\0")


def test_over_smpp_the_dlt_ids_are_on_the_wire_and_a_refusal_comes_back(start_kannel, settings):
    submit_sm, submit_failed = 4, 0x45
    settings.SMS_DLT_ENTITY_ID = ENTITY_ID
    SmsTemplate.objects.create(kind="panic", dlt_id=TEMPLATE_ID)
    submitted = []

    class Operator(BaseRequestHandler):
        def handle(self):
            while self.request.recv(1, socket.MSG_PEEK):
                command, sequence, body = read_pdu(self.request)
                if command == submit_sm:
                    submitted.append(body)
                status = submit_failed if command == submit_sm else 0
                answer_pdu(self.request, command, sequence, status)

    with ThreadingTCPServer(("127.0.0.1", 0), Operator) as operator:
        Thread(target=operator.serve_forever, args=(0.01,), daemon=True).start()
        with start_kannel(smpp_port=operator.server_address[1]):
            message = text_person("9000100001", "panic", "A made-up text", urgent=True)
            deliver_outbox()
            eventually(lambda: afresh(message).outcome == "refused by the operator")
        operator.shutdown()

    [body] = submitted
    assert b"\x14\x00\x00\x13" + ENTITY_ID.encode() in body
    assert b"\x14\x01\x00\x13" + TEMPLATE_ID.encode() in body
    assert "Submit failed" in message.report_detail
