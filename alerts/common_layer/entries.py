"""What the common layer is told of an alert or a case."""

from collections.abc import Collection, Iterator
from datetime import datetime

from django.db.models import OuterRef, Subquery
from django.db.models.functions import Coalesce

from alerts.common_layer.models import FollowedCase
from alerts.models import Alert, CaseFrame, Emergency, StopReason
from ersslink.common_layer import OVERSPEED, Entry, Service
from registry.models import Fitment
from tracking.places.gazetteer import describe_place
from tracking.protocols.events import AIS_140_IDS
from tracking.protocols.records import Event

# Table 4B. It ends at 16, and the states disagree on what follows, so other kinds are not sent.
STANDARD_IDS = {str(event): alert_id for alert_id, event in AIS_140_IDS.items()}
OFFENCES = (Alert.Kind.OVERSPEED, Alert.Kind.GEOFENCE_OVERSPEED)
PUSHED_KINDS = [*OFFENCES, *(kind for kind in Alert.Kind if kind in STANDARD_IDS)]
NO_FIX = "No GPS fix"

# An entry, and when its news reached us.
Dated = tuple[Entry, datetime]


def of_alerts(ids: Collection[int]) -> Iterator[Dated]:
    fitted = Fitment.objects.filter(vehicle=OuterRef("vehicle"), fitted_at__lte=OuterRef("last_at"))
    then_fitted = Subquery(fitted.order_by("-fitted_at").values("device__imei")[:1])
    alerts = Alert.objects.filter(pk__in=ids, kind__in=PUSHED_KINDS).order_by("pk")
    rows = alerts.annotate(imei=Coalesce("device__imei", then_fitted)).values_list(
        *("kind", "vehicle__number", "vehicle__office__code", "imei"),
        *("first_at", "lat", "lon", "speed_kmh", "raised_at"),
    )
    for kind, number, office, imei, time, lat, lon, speed, raised_at in rows:
        service = Service.OFFENCES if kind in OFFENCES else Service.ALERTS
        code = OVERSPEED if kind in OFFENCES else STANDARD_IDS[kind]
        where = _where(lat, lon, speed)
        yield Entry(service, code, number, imei or "", time, *where, office), raised_at


def follow_cases(ids: Collection[int]) -> None:
    """A visitor's emergency is for its own state to report."""
    ours = Emergency.objects.filter(pk__in=ids, vehicle__is_visiting=False)
    FollowedCase.objects.bulk_create(FollowedCase(case=case) for case in ours.only("pk"))


def of_followed_cases() -> list[Dated]:
    """Each real case is sent once as on, and once as off. An open test may yet turn real."""
    signals = CaseFrame.objects.filter(emergency=OuterRef("case"), is_signal=True).exclude(lat=None)
    followed = list(
        FollowedCase.objects.select_related("case__vehicle__office", "case__device")
        .annotate(frame_id=Subquery(signals.order_by("time", "pk").values("pk")[:1]))
        .order_by("pk")
    )
    frames = CaseFrame.objects.in_bulk([one.frame_id for one in followed if one.frame_id])
    entries: list[Dated] = []
    begun = []
    for one in followed:
        case = one.case
        if not (one.is_on_sent or case.test_of_id or case.stop_reason == StopReason.TEST):
            one.is_on_sent = True
            begun.append(one.pk)
            time = case.first_signal_time or case.opened_at
            entry = _of_case(case, Event.EMERGENCY_ON, time, frames.get(one.frame_id))
            entries.append((entry, case.opened_at))
        if one.is_on_sent and case.closed_at:
            entry = _of_case(case, Event.EMERGENCY_OFF, case.off_time or case.closed_at, None)
            entries.append((entry, case.closed_at))
    FollowedCase.objects.filter(pk__in=[one.pk for one in followed if one.case.closed_at]).delete()
    FollowedCase.objects.filter(pk__in=begun).update(is_on_sent=True)
    return entries


def _of_case(case: Emergency, event: Event, time: datetime, frame: CaseFrame | None) -> Entry:
    source, vehicle = frame or case, case.vehicle
    lat, lon, speed, place = _where(source.lat, source.lon, source.speed_kmh)
    if not (frame or case.has_fix or place == NO_FIX):
        place = f"Last known: {place}"
    names = (vehicle.number, case.device.imei if case.device else "")
    code, office = STANDARD_IDS[event], vehicle.office.code
    return Entry(Service.ALERTS, code, *names, time, lat, lon, speed, place, office)


def _where(
    lat: float | None, lon: float | None, speed: float | None
) -> tuple[float, float, float, str]:
    """Zeros stand for no fix, as they do in a device's own frames."""
    if lat is None or lon is None:
        return 0.0, 0.0, speed or 0.0, NO_FIX
    return lat, lon, speed or 0.0, describe_place(lat, lon)
