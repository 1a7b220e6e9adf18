import pytest
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction

from registry.models import Fitment
from tests.support import cast
from tests.support.frames import ago


@pytest.mark.parametrize("shared", ["device", "vehicle"])
def test_fitments_cannot_overlap(bus, shared):
    parts = {"device": cast.device(), "vehicle": cast.vehicle(), shared: getattr(bus, shared)}
    fitment = Fitment(**parts, fitted_at=ago(days=5), removed_at=ago(days=4))
    with pytest.raises(ValidationError, match=f"This {shared} has another fitment"):
        fitment.full_clean()
    with pytest.raises(IntegrityError), transaction.atomic():
        fitment.save()


def test_a_fitment_cannot_end_before_it_starts(bus):
    bus.fitment.removed_at = ago(days=100)
    with pytest.raises(ValidationError, match="before it was fitted"):
        bus.fitment.full_clean()


def test_a_test_device_cannot_be_fitted(db):
    fitment = Fitment(device=cast.device(in_lab_since=ago(days=1)), vehicle=cast.vehicle())
    with pytest.raises(ValidationError, match="test device"):
        fitment.full_clean()
