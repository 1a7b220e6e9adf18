import uuid
from datetime import timedelta

import pytest
from django.utils import timezone

from ersslink.models import Message
from ersslink.sms.outgoing import text_person
from registry.models import Role
from registry.models.accounts import OFFICIAL_ROLES
from tests.support import cast
from vlts.models.operations import Drill, Fault, IngestReport, Pulse, SiteAlarm
from vlts.operations.pulses import note_pulse
from vlts.operations.status import read_status
from vlts.operations.urls import urlpatterns


@pytest.fixture
def healthy(db):
    now = timezone.now()
    for name in Pulse.Of:
        note_pulse(name)
    IngestReport.objects.create(journal=uuid.UUID(int=1), host="h", started_at=now, seen_at=now)
    Drill.objects.create(token="a", address="h:1", sent_at=now, delay_s=0.1)


def troubled():
    parts = [part for part in read_status() if part.state in ("down", "doubtful")]
    assert all(part.advice for part in parts)
    return {part.name: (part.state, part.since) for part in parts}


@pytest.mark.parametrize("role", [*Role, None])
def test_only_officials_may_look(client, db, role):
    if role:
        client.force_login(cast.user(role))
    opens = {client.get(f"/{route.pattern}").status_code == 200 for route in urlpatterns}
    assert opens == {role in OFFICIAL_ROLES}


def test_a_link_that_is_not_set_up_is_not_called_working(client, healthy, supervisor, sms):
    client.force_login(supervisor)
    assert "Everything that is configured is working" in client.get("/status/").text
    states = {part["name"]: part["state"] for part in client.get("/api/v1/status/").json()["parts"]}
    assert (states["ERSS (112)"], states["SMS gateway"]) == ("not_configured", "working")


def test_each_trouble_says_since_when_and_what_to_do(healthy, sms):
    then = timezone.now() - timedelta(minutes=10)
    Pulse.objects.filter(name="beat").update(seen_at=then)
    IngestReport.objects.update(unwritable_since=then)
    text_person("9000900001", "panic", "Made up")
    Message.objects.update(created_at=then)
    Drill.objects.update(sent_at=then)
    Drill.objects.create(token="b", address="h:1", sent_at=timezone.now(), fault=Fault.NO_CASE)
    SiteAlarm.objects.create(failing_since=then)
    assert troubled() == {
        "Test panic to h:1": ("down", then),
        "Receiver h/00000000": ("down", then),
        "Scheduler": ("down", then),
        "SMS gateway": ("doubtful", then),
    }


def test_a_receiver_that_falls_silent_is_down(healthy):
    then = timezone.now() - timedelta(minutes=1)
    IngestReport.objects.update(seen_at=then)
    assert troubled() == {"Receiver h/00000000": ("down", then)}
