import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest
import time_machine
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from alerts.common_layer import pushing
from alerts.common_layer.backlog import backlog, waiting_for
from alerts.common_layer.models import Push, UnreadSpan
from alerts.emergencies.stopping import close
from alerts.models import Alert, Emergency
from ersslink.models import Message
from registry.models import Role
from registry.models.tagging import Tagging
from tests.alerts.rules.helpers import unsaved_alert
from tests.support import cast, frames
from tests.support.outside import deliver_outbox

OK = b'{"resp": "OK"}'
PAGE = "/admin/alerts/push/"


def alert(bus, *args, **fields):
    made = unsaved_alert(bus, *args, **fields)
    made.save()
    return made


def many(bus, size):
    """Each has a speed of its own, by which it is known."""
    Alert.objects.bulk_create(unsaved_alert(bus, speed_kmh=n) for n in range(size))


def speeds(ministry):
    return sorted(float(one["spd"]) for one in ministry.got())


def work():
    """Beat and the workers, until they have nothing to do."""
    made = -1
    while made != (made := Push.objects.count()):
        deliver_outbox()
        pushing.advance()


def push():
    pushing.push_now()
    work()


def test_an_offence_has_the_clauses_keys_and_formats(bus, ministry, meghalaya, settings):
    settings.COMMON_LAYER_TOKEN = "made-up"
    # Already the 6th in India.
    alert(bus, "overspeed", at=datetime(2026, 3, 5, 19, 4, 9, tzinfo=UTC), speed_kmh=82.46)
    work()
    assert ministry.got("offences") == [
        {
            **{"oftyp": "OS", "vno": bus.vehicle.number, "imei": bus.imei},
            **{"date": "05032026", "time": "190409", "lat": "25.569000", "latd": "N"},
            **{"lon": "91.883000", "lond": "E", "spd": "82.5"},
            **{"loc": "Shillong, East Khasi Hills", "rto": "ML05", "state": "ML"},
        }
    ]
    assert list(ministry.got("offences")[0])[:4] == ["oftyp", "vno", "imei", "date"]
    assert ministry.services["offences"].received[0].headers["Authorization"] == "Bearer made-up"


def test_each_kind_goes_under_its_id_of_table_4b_or_not_at_all(bus, ministry):
    for number, kind in enumerate(Alert.Kind.values):
        alert(bus, kind, speed_kmh=number)
    work()
    ids = {Alert.Kind.values[int(float(one["spd"]))]: one["alrtid"] for one in ministry.got()}
    assert ids == {
        **{"power_cut": "03", "battery_low": "04", "battery_ok": "05", "power_restored": "06"},
        **{"ignition_on": "07", "ignition_off": "08", "box_opened": "09"},
        **{"parameter_changed": "12", "harsh_braking": "13", "harsh_acceleration": "14"},
        **{"rash_turning": "15", "wire_cut": "16"},
    }
    assert len(ministry.got("offences")) == 2
    assert backlog().count == 0


def test_odd_alerts_still_fit_the_clause(bus, ministry):
    alert(bus, lat=None, lon=None, speed_kmh=None)
    alert(bus, lat=-1.5, lon=-179.25, speed_kmh=123456)
    Alert.objects.update(device=None)
    work()
    keys = ("imei", "lat", "latd", "lon", "lond", "spd")
    assert [[one[key] for key in keys] for one in ministry.got()] == [
        [bus.imei, "0.000000", "N", "0.000000", "E", "0.0"],
        [bus.imei, "1.500000", "S", "179.250000", "W", "9999.9"],
    ]
    assert ministry.got()[0]["loc"] == "No GPS fix"


def test_an_emergency_goes_once_as_on_and_once_as_off(bus, feed, ministry):
    feed(frames.panic(bus.imei))
    Emergency.objects.update(lat=26.0)
    assert backlog().count == 1
    push()
    push()
    assert [(one["alrtid"], one["lat"]) for one in ministry.got()] == [("10", "25.569000")]
    end(bus.case)
    assert backlog().count == 1
    push()
    push()
    assert [(one["alrtid"], one["lat"]) for one in ministry.got()[1:]] == [("11", "26.000000")]


def end(case):
    close(case, "Closed")
    case.save()


def test_a_test_press_is_never_sent_unless_it_turns_real(db, feed, ministry):
    fitters, operators, real = buses = [cast.bus() for _ in range(3)]
    feed(*(frames.panic(bus.imei) for bus in buses))
    tagging = Tagging.objects.create(device=fitters.device, started_by=cast.user(Role.DEALER))
    Emergency.objects.exclude(vehicle=operators.vehicle).update(test_of=tagging)
    operators.vehicle.emergencies.update(stop_reason="test")
    push()
    assert (ministry.got(), backlog().count) == ([], 0)
    real.vehicle.emergencies.update(test_of=None)
    for bus in (fitters, operators, real):
        end(bus.case)
    push()
    sent = [(one["vno"], one["alrtid"]) for one in ministry.got()]
    assert sent == [(real.vehicle.number, "10"), (real.vehicle.number, "11")]


def test_it_pushes_hourly_however_often_it_is_asked(bus, ministry):
    began, counts = timezone.now(), []
    for minutes in (0, 25, 59, 61, 119, 121):
        with time_machine.travel(began + timedelta(minutes=minutes)):
            alert(bus)
            work()
            counts.append(len(ministry.got()))
    assert counts == [1, 1, 1, 4, 4, 6]


@pytest.mark.parametrize(
    ("status", "answer", "is_accepted"),
    [
        (200, b'[{"resp": "OK"}, {"resp": "OK"}]', True),
        (200, b'[{"resp": "OK"}, {"resp": "Error"}]', False),
        (200, b'[{"resp": "OK"}, {"resp": "OK"}, {"resp": "OK"}]', False),
        (200, b'{"resp": "Error"}', False),
        (200, b'{"resp": "Not OK"}', False),
        (200, b"<h1>OK</h1>", False),
        (200, b"[]", False),
        (200, b"", False),
        (200, b"\xff\xfe\x00", False),
        (400, OK, False),
    ],
)
def test_only_ok_is_success_and_nothing_is_given_up(bus, ministry, status, answer, is_accepted):
    ministry.answer(status, answer)
    many(bus, 2)
    work()
    assert Message.objects.get().state == ("delivered" if is_accepted else "pending")
    assert backlog().count == (0 if is_accepted else 2)


def test_after_a_long_outage_everything_arrives_once_in_requests_of_500(bus, ministry):
    ministry.answer(503, b"")
    many(bus, 5200)
    work()
    assert Message.objects.count() == 4
    assert (backlog().count, "HTTP 503" in backlog().last_error) == (5200, True)
    with time_machine.travel(timedelta(days=400)):
        alert(bus, at=timezone.now() - timedelta(days=500), late=True, speed_kmh=5200)
        ministry.answer(200, OK)
        with CaptureQueriesContext(connection) as queries:
            work()
    assert speeds(ministry) == list(range(5201))
    assert max(map(len, ministry.requests("alerts"))) == 500
    assert not [query for query in queries if query["sql"].startswith('UPDATE "alerts_alert"')]
    assert len(queries) < 400


def test_requests_that_are_always_refused_do_not_hold_up_later_ones(bus, ministry):
    ministry.answer(200, b'{"resp": "Error"}')
    for number in range(pushing.MOST_PENDING + 1):
        alert(bus, speed_kmh=number)
        push()
    assert Message.objects.filter(state="pending").count() == pushing.MOST_PENDING + 1


@pytest.mark.django_db(transaction=True)
def test_a_row_that_commits_after_a_higher_id_is_not_passed_by(bus, ministry):
    written, may_commit = threading.Event(), threading.Event()

    def slow_ingest():
        with transaction.atomic():
            alert(bus, speed_kmh=1)
            written.set()
            may_commit.wait(60)
        connection.close()

    with ThreadPoolExecutor(1) as thread:
        done = thread.submit(slow_ingest)
        try:
            written.wait(60)
            alert(bus, speed_kmh=2)
            push()
            with time_machine.travel(timedelta(days=2)):
                push()
            assert speeds(ministry) == [2]
        finally:
            may_commit.set()
        done.result()
    with time_machine.travel(timedelta(days=3)):
        assert backlog().count == 1
        push()
    assert speeds(ministry) == [1, 2]


def test_holes_that_can_never_fill_and_old_messages_are_dropped(bus, ministry):
    alert(bus).delete()
    alert(bus)
    with time_machine.travel(-timedelta(days=8)):
        push()
    assert UnreadSpan.objects.filter(table="alerts_alert").count() == 2
    push()
    assert UnreadSpan.objects.filter(table="alerts_alert").count() == 1
    assert (Message.objects.count(), Push.objects.get().count) == (0, 1)


@pytest.mark.django_db(transaction=True)
def test_twin_workers_double_nothing(bus, ministry):
    many(bus, 1200)

    def twin(_):
        work()
        connection.close()

    with ThreadPoolExecutor(3) as workers:
        list(workers.map(twin, range(3)))
    work()
    assert speeds(ministry) == list(range(1200))


def test_alerts_wait_for_a_link_that_is_not_configured(bus, client):
    admin = cast.user(Role.ADMIN)
    client.force_login(admin)
    many(bus, 2)
    work()
    assert not Message.objects.exists()
    [line] = waiting_for(admin)
    assert (line.count, "not configured" in line.label) == (2, True)
    assert "The common layer is not configured" in client.get(line.url).text
    assert "Nothing can be pushed" in client.post(f"{PAGE}now/", follow=True).text


@pytest.mark.parametrize("role", Role)
def test_only_an_admin_sees_the_backlog_and_pushes_now(bus, ministry, client, role):
    user = cast.user(role, statewide=True)
    client.force_login(user)
    ministry.answer(200, b'{"resp": "Error"}')
    alert(bus)
    work()
    Message.objects.update(due_at=timezone.now() + timedelta(minutes=10))
    ministry.answer(200, OK)
    alert(bus)
    is_admin = role == Role.ADMIN
    assert [line.count for line in waiting_for(user)] == ([2] if is_admin else [])
    assert ("answered Error" in client.get(PAGE).text) == is_admin
    client.post(f"{PAGE}now/")
    work()
    assert len(ministry.got()) == (2 if is_admin else 0)
