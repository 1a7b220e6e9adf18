from datetime import timedelta

import pyarrow.parquet as pq
import pytest
from django.db import connection

from alerts.models import Alert
from alerts.models.notifications import Delivery, Firing
from alerts.models.rules import Rule
from ersslink.models import Message
from registry.models import Role
from tests.support import cast
from tests.tracking.retention.test_archive import case_of
from tests.tracking.retention.tracks import days_ago, noon, restore, retain, run_retention
from tracking.models import Command
from tracking.models.health import HealthCheck
from tracking.models.retention import ArchiveFile
from tracking.retention.storage import Folder


def alert_of(bus, days=800, **fields):
    times = dict.fromkeys(
        ["raised_at", "first_at", "last_at"], noon(days) + timedelta(microseconds=7)
    )
    return Alert.objects.create(
        vehicle=bus.vehicle, device=bus.device, **{"kind": "tilt", **times, **fields}
    )


def message(days=800, **fields):
    times = dict.fromkeys(["created_at", "expires_at"], noon(days))
    return Message.objects.create(
        link="sms", payload={}, **{"state": "delivered", **times, **fields}
    )


def everything():
    return [list(table.objects.order_by("pk").values()) for table in (Alert, Firing, Delivery)]


@pytest.fixture
def told(bus):
    """An alert, another that a rule raised for it, and the record of who was told."""
    alert = alert_of(bus, lat=25.123456, speed_kmh=0.1 + 0.2)
    alert_of(bus, kind="custom", name='झुकाव "=1"', cause=alert)
    rule = Rule.objects.create(name="Made-up rule", event="tilt")
    firing = Firing.objects.create(rule=rule, alert=alert, vehicle=bus.vehicle, state="told")
    return firing.deliveries.create(name="Test Driver", user=cast.user(Role.RTO))


def test_alerts_stay_online_for_two_years_after_they_last_sounded(bus):
    kept = [alert_of(bus, last_at=noon(5)), alert_of(bus, days=729)]
    alert_of(bus, days=733)
    retain()
    assert list(Alert.objects.order_by("pk")) == kept


def test_an_alert_comes_back_with_all_that_hung_on_it(bus, told, archive):
    before = everything()
    alert_of(cast.bus())
    retain()
    assert everything() == [[], [], []]
    rows = pq.read_table(next(archive.rglob("*.parquet"))).to_pylist()
    assert {(row["vehicle"], row["imei"], row["kind"]) for row in rows} > {
        (bus.vehicle.number, bus.imei, kind) for kind in ("tilt", "custom")
    }
    assert restore(bus.vehicle, days_ago(800), hold_days=5).alerts == 2
    retain(days_on=2)
    assert everything() == before
    retain(days_on=7)
    assert (Alert.objects.count(), ArchiveFile.objects.count()) == (0, 1)


def test_what_is_added_to_a_restored_alert_is_archived_too(bus, told):
    retain()
    restore(bus.vehicle, days_ago(800), hold_days=1)
    Alert.objects.update(closed_at=noon(0))
    Firing.objects.get().deliveries.create(name="Test Owner")
    changed = everything()
    retain(days_on=2)
    assert not Alert.objects.exists()
    restore(None, days_ago(800))
    assert everything() == changed


def test_a_reference_to_what_has_gone_since_does_not_stop_a_restore(bus, told):
    retain()
    told.user.delete()
    restore(None, days_ago(800))
    connection.check_constraints()
    assert Delivery.objects.values_list("name", "user").get() == ("Test Driver", None)


def test_alerts_around_a_case_stay_online_for_good(bus):
    kept = [alert_of(bus, days=820, last_at=noon(790)), alert_of(bus, days=801)]
    for days, whose in [(803, bus), (800, cast.bus())]:
        alert_of(whose, days=days)
    case_of(bus, noon(800))
    retain(days_on=4000)
    assert list(Alert.objects.order_by("pk")) == kept


def test_alerts_stay_while_the_archive_cannot_be_written(told, monkeypatch):
    def full(*args):
        raise OSError("No space left on device")

    before = everything()
    monkeypatch.setattr(Folder, "_save", full)
    run_retention()
    assert everything() == before
    monkeypatch.undo()
    retain()
    assert everything() == [[], [], []]


def test_the_outbox_loses_only_old_finished_messages_that_nothing_needs(bus):
    stop = Command.objects.create(device=bus.device, kind="stop_emergency", expires_at=noon(799))
    kept = [message(), message(subject="case:4"), message(subject=stop.subject)]
    kept += [message(state="pending"), message(days=700)]
    HealthCheck.objects.create(device=bus.device, kind="activation", code="1", message=kept[0])
    message(subject="device:4")
    message(subject="command:0", state="failed")
    retain()
    assert list(Message.objects.order_by("pk")) == kept
