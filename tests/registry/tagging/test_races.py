"""Two fitters at one device or vehicle, and drafts that outlive their fitment."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.core.exceptions import ValidationError
from django.db import connection

from registry.models import Device, Fitment, Role, Vehicle
from registry.tagging import identifying, starting
from registry.tagging.fitments import end_fitment
from tests.registry.tagging.fitter import Fitter
from tests.support import cast


def race(*attempts):
    """Returns the refusals."""
    line = Barrier(len(attempts))

    def run(attempt):
        line.wait()
        try:
            attempt()
        except ValidationError as refusal:
            return refusal.messages[0]
        finally:
            connection.close()

    with ThreadPoolExecutor(len(attempts)) as threads:
        return list(filter(None, threads.map(run, attempts)))


@pytest.mark.django_db(transaction=True)
def test_two_at_one_device_get_one_winner(fitter):
    [refusal] = race(fitter.start, fitter.start)
    assert "not free in your stock" in refusal


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("kind", ["new", "unplated", "tagged"])
def test_two_at_one_vehicle_get_one_winner(feed, kind):
    number = {"new": "ML05N0001", "unplated": ""}.get(kind)
    number = cast.bus().vehicle.number if number is None else number
    rivals = [Fitter(feed, number).through("consent") for _ in range(2)]
    [refusal] = race(*(rival.install for rival in rivals))
    assert "Another tagging of this vehicle is under way" in refusal
    assert (Vehicle.objects.count(), Fitment.objects.current().count()) == (1, 1)


def test_the_office_can_clear_a_squatters_draft(fitter, feed, rto):
    fitter.through("install")
    honest = Fitter(feed)
    with pytest.raises(ValidationError, match="office can abandon it"):
        honest.through("identify")
    starting.abandon(fitter.tagging.pk, user=rto)
    honest.identify()
    assert honest.tagging.writes_vehicle


def test_a_mistyped_plate_is_mended_by_starting_again(feed, clock):
    fitter = Fitter(feed, "ML05N0010").through("install")
    fitter.do(starting.abandon)
    fitter.start()
    fitter.do(identifying.find_vehicle, number="ML05N0001", chassis="TESTML05N0010", by_hand=True)
    assert (fitter.tagging.vehicle.number, fitter.tagging.writes_vehicle) == ("ML05N0010", True)


def test_a_draft_ends_with_its_fitment(fitter):
    end_fitment(fitter.through("install").tagging.fitment)
    with pytest.raises(ValidationError, match="abandoned"):
        fitter.do(identifying.send_code, mobile="9000166666")


def test_a_draft_does_not_strand_a_device_that_was_taken_back(fitter):
    fitter.start()
    Device.objects.update(dealer=None)
    maker = cast.user(Role.MANUFACTURER, manufacturer=cast.maker())
    assert starting.start(user=maker, imei=fitter.device.imei).dealer is None
