import json

import pytest

from tests.support.outside import StandIn
from vlts.demo.sandbox.clause import faults_in


class Ministry:
    def __init__(self, offences, alerts):
        self.services = {"offences": offences, "alerts": alerts}

    def answer(self, status, body):
        for server in self.services.values():
            server.status, server.answer = status, body
            server.received.clear()

    def requests(self, service):
        bodies = [json.loads(post.body) for post in self.services[service].received]
        assert [fault for body in bodies for fault in faults_in(service, body)] == []
        return bodies

    def got(self, service="alerts"):
        return [one for request in self.requests(service) for one in request]


@pytest.fixture
def ministry(settings):
    with StandIn(200, b'{"resp": "OK"}') as offences, StandIn(200, b'{"resp": "OK"}') as alerts:
        settings.COMMON_LAYER_OFFENCES_URL = offences.url
        settings.COMMON_LAYER_ALERTS_URL = alerts.url
        yield Ministry(offences, alerts)
