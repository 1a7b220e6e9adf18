import pytest

from registry.models import Role
from tests.support import cast, frames
from tests.support.waiting import eventually
from tests.tracking.trips.roads import DAY, UNIT_M, after, road
from tracking.models import DaySummary
from tracking.models.summaries import StaleDay
from tracking.summaries.tasks import summarise_days


@pytest.fixture
def correct(client, bus, feed):
    bus.fitment.fitted_at = frames.ago(days=400)
    bus.fitment.save()
    feed(*road(bus, [0, 2, 4, 6]))
    summarise_days()
    client.force_login(cast.user(Role.ADMIN))

    def post(vehicle=bus.vehicle, **times):
        form = {"device": bus.device.pk, "vehicle": vehicle.pk, "buttons": 4}
        for name, moment in ({"fitted_at": bus.fitment.fitted_at} | times).items():
            form[f"{name}_0"], form[f"{name}_1"] = f"{moment.astimezone(frames.IST):%F %T}".split()
        url = f"/admin/registry/fitment/{bus.fitment.pk}/change/"
        assert client.post(url, form).status_code == 302

    return post


def one_run_leaves_no_stale_day():
    summarise_days()
    return not StaleDay.objects.exists()


def distances():
    # A run stops when its time is up.
    eventually(one_run_leaves_no_stale_day)
    return {(d.vehicle, d.day): round(d.distance_m / UNIT_M) for d in DaySummary.objects.all()}


@pytest.mark.parametrize(("edge", "left"), [("fitted_at", 4), ("removed_at", 0)])
def test_a_corrected_date_has_its_days_redone(bus, correct, edge, left):
    correct(**{edge: after(seconds=10)})
    assert 0 < StaleDay.objects.count() <= 90
    assert distances() == {(bus.vehicle, DAY): left}


def test_the_days_follow_a_fitment_to_the_right_vehicle(correct):
    correct(right := cast.vehicle())
    assert distances() == {(right, DAY): 6}


def test_another_change_redoes_nothing(correct):
    correct()
    assert not StaleDay.objects.exists()
