import json

import pytest

from ersslink.transport import DeliveryError
from ersslink.vahan import ulip
from tests.support.outside import StandIn


def answer(response, **item):
    items = [{"response": response, "responseStatus": "SUCCESS", **item}]
    return json.dumps({"response": items, "error": "false", "code": "200"}).encode()


def test_the_declared_encoding_does_not_garble_a_name():
    xml = (
        '<?xml version="1.0" encoding="ISO-8859-1"?><VehicleDetails><stautsMessage>OK'
        "</stautsMessage><rc_owner_name>Tëst ïa</rc_owner_name><rc_color/></VehicleDetails>"
    )
    assert ulip.read_answer(answer(xml)) == {"rc_owner_name": "Tëst ïa", "rc_color": ""}


@pytest.mark.parametrize(
    "body",
    [
        b"<html>Sign in to the proxy</html>",
        b"[]",
        b'{"response": [], "code": "200"}',
        answer("<VehicleDetails><stautsMessage>OK"),
        answer("<VehicleDetails><stautsMessage>Busy</stautsMessage></VehicleDetails>"),
        answer("OK"),
        answer(None),
        answer(None, responseStatus="ERROR", message={"code": "500"}),
    ],
)
def test_a_broken_answer_is_a_fault_and_never_not_found(body):
    with pytest.raises(DeliveryError):
        ulip.read_answer(body)


def test_a_refused_login_is_named_and_not_repeated(settings):
    with StandIn(401, b"") as server:
        settings.VAHAN_URL = f"{server.url}refusing"
        with pytest.raises(DeliveryError, match="login"):
            ulip.by_number("ML05A0012")
    assert len(server.received) == 1
