from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection
from django.utils import timezone

from ersslink.models import Message
from registry.models import Fitment
from tests.support import cast
from tests.support.outside import deliver_outbox
from tracking.health.checks import send_check
from tracking.health.rounds import MINUTE, ROUND, next_slot
from tracking.health.tasks import send_health_checks
from tracking.models.health import HealthCheck


def sweep():
    """Returns how many checks it sent."""
    before = HealthCheck.objects.count()
    send_health_checks()
    deliver_outbox()
    return HealthCheck.objects.count() - before


@pytest.fixture
def overdue(clock):
    """Five buses whose checks were missed for two days."""
    buses = [cast.bus() for _ in range(5)]
    assert sweep() == 0
    clock.shift(timedelta(days=2))
    return buses


def test_a_fitted_device_is_checked_twice_a_day_and_no_other_is(clock):
    fitted, removed, without_sim = cast.bus(), cast.bus(), cast.bus()
    cast.device()
    without_sim.device.esim.delete()
    sweep()
    Fitment.objects.filter(device=removed.device).update(removed_at=timezone.now())
    for _ in range(48):
        clock.shift(timedelta(hours=1))
        sweep()
    assert [check.device for check in HealthCheck.objects.all()] == [fitted.device] * 4


def test_a_fleets_checks_are_spread_over_every_minute():
    now = timezone.now()
    per_minute = Counter((next_slot(pk, now) - now) // MINUTE for pk in range(72_000))
    assert len(per_minute) == ROUND / MINUTE
    assert 95 <= min(per_minute.values()) <= max(per_minute.values()) <= 105


def test_missed_checks_go_once_each_at_a_steady_pace(overdue, clock):
    sent = []
    for _ in range(5):
        sent.append(sweep() + sweep())
        clock.shift(MINUTE)
    assert sent == [2, 2, 1, 0, 0]


def test_the_rate_limit_holds(overdue, settings):
    settings.HEALTH_CHECKS_PER_MINUTE = 1
    assert [sweep(), sweep()] == [1, 0]


def test_checks_do_not_pile_up_behind_a_gateway_that_is_down(overdue, clock, sms):
    sms.status = 503
    assert sweep() == 2
    clock.shift(MINUTE)
    assert sweep() == 0


@pytest.mark.parametrize("missing", ["SMS_URL", "SMS_DEVICE_NUMBER"])
def test_nothing_is_sent_without_a_gateway(overdue, settings, missing):
    setattr(settings, missing, "")
    assert sweep() == 0


@pytest.mark.django_db(transaction=True)
def test_twin_workers_send_no_more_than_one_would(overdue):
    def work(_):
        send_health_checks()
        connection.close()

    with ThreadPoolExecutor(4) as workers:
        list(workers.map(work, range(4)))
    assert list(Counter(HealthCheck.objects.values_list("device")).values()) == [1, 1]


def test_health_checks_and_their_texts_go_after_30_days_and_activations_stay(clock):
    device = cast.device()
    activation = send_check(device, HealthCheck.Kind.ACTIVATION)
    send_check(device, HealthCheck.Kind.HEALTH_CHECK)
    clock.shift(timedelta(days=2))
    recent = send_check(device, HealthCheck.Kind.HEALTH_CHECK)
    clock.shift(timedelta(days=29))
    send_health_checks()
    assert set(HealthCheck.objects.all()) == {activation, recent}
    assert set(Message.objects.all()) == {activation.message, recent.message}
