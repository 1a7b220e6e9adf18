"""A press inside a fitter's five-minute window: recorded, stopped at once, and kept quiet."""

from datetime import datetime, timedelta

from alerts.models import Emergency
from registry.models.tagging import TEST_WINDOW, Tagging
from tracking.ingest.arrivals import Reading

# A device that is still in emergency this long after a test may have a passenger behind it.
TEST_MUST_END_WITHIN = timedelta(minutes=1)


def tagging_under_test(vehicle_id: int, reading: Reading) -> Tagging | None:
    """Only a live press can be known to lie inside the window."""
    if reading.is_stored_frame or reading.is_from_foreign_number or not reading.device:
        return None
    armed = Tagging.objects.with_fitter().filter(
        vehicle_id=vehicle_id,
        device_id=reading.device.id,
        test_armed_at__range=(reading.received_at - TEST_WINDOW, reading.received_at),
    )
    return armed.select_related("test_armed_by").first()


def has_outlasted_test(case: Emergency, now: datetime) -> bool:
    return case.test_of_id is not None and now - case.opened_at > TEST_MUST_END_WITHIN
