"""Where a case's vehicle is, and the case's own copy of its frames and track."""

from datetime import timedelta

from django.utils import timezone

from alerts.models import CaseFrame, Emergency
from tracking.history.reading import positions_of
from tracking.ingest.arrivals import Reading
from tracking.models import LatestPosition
from tracking.places.gazetteer import describe_place

EARLIER_TRACK = timedelta(minutes=10)
MOST_EARLIER_POINTS = 200


def locate_at_opening(case: Emergency, reading: Reading) -> None:
    record = reading.record
    if reading.has_fix:
        follow(case, reading)
    elif marker := LatestPosition.objects.filter(vehicle=case.vehicle).first():
        _place(case, marker.lat, marker.lon)
        case.fixed_at = marker.time
    elif record.lat is not None and record.lon is not None:
        # Without a fix a device repeats its last position, of an age that it does not give.
        _place(case, record.lat, record.lon)


def follow(case: Emergency, reading: Reading) -> None:
    record = reading.record
    # A live frame tells of now, whatever its clock says.
    moment = reading.moment
    is_undated = reading.is_stored_frame and reading.time_suspect
    if case.fixed_at and (is_undated or moment < min(case.fixed_at, case.last_signal_at)):
        return
    if record.lat is not None and record.lon is not None and reading.has_fix:
        _place(case, record.lat, record.lon)
        case.speed_kmh, case.has_fix = record.speed_kmh, not is_undated
        case.fixed_at = None if is_undated else moment
    elif record.fix is False:
        case.speed_kmh, case.has_fix = None, False


def _place(case: Emergency, lat: float, lon: float) -> None:
    case.lat, case.lon, case.place = lat, lon, describe_place(lat, lon)
    case.located_at = timezone.now()


def frame_for(case: Emergency, reading: Reading) -> CaseFrame:
    record = reading.record
    assert reading.device
    return CaseFrame(
        emergency=case,
        device_id=reading.device.id,
        received_at=reading.received_at,
        index=reading.index,
        # A batch holds hundreds of reports, and one copy of it is enough.
        raw=None if _has_copy_of_batch(case, reading) else reading.arrival.raw,
        time=reading.time,
        is_signal=record.panic,
        lat=record.lat if reading.has_fix else None,
        lon=record.lon if reading.has_fix else None,
        speed_kmh=record.speed_kmh,
    )


def _has_copy_of_batch(case: Emergency, reading: Reading) -> bool:
    same_frame = {"received_at": reading.received_at, "raw__isnull": False}
    return reading.index > 0 and case.frames.filter(**same_frame).exists()


def copy_earlier_track(case: Emergency, reading: Reading) -> None:
    end = reading.moment
    earlier = positions_of(case.vehicle, end - EARLIER_TRACK, end, limit=MOST_EARLIER_POINTS)
    CaseFrame.objects.bulk_create(
        CaseFrame(
            emergency=case,
            device_id=position.device_id,
            received_at=position.received_at,
            time=position.time,
            is_signal=False,
            lat=position.lat,
            lon=position.lon,
            speed_kmh=position.speed_kmh,
        )
        for position in earlier
        if position.fix is not False and not position.time_suspect
    )
