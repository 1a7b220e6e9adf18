"""The vehicle of a handed-over emergency, and so the office whose staff are alarmed."""

from auditlog.context import disable_auditlog

from alerts.models import Emergency
from alerts.visitors.telling import Telling
from registry.models import Office, Owner, Role, User, Vehicle
from tracking.places.gazetteer import current_gazetteer

UNKNOWN_PLATE = "UNKNOWN"
NO_OWNER = "Not on record (visiting vehicles)"


def vehicle_for(told: Telling, fallback: Office) -> Vehicle:
    """Our own, locked as ingest locks it; or the visitor that has an open case; or a new one."""
    if told.plate:
        ours = Vehicle.objects.select_for_update(no_key=True).filter(number=told.plate).first()
        if ours:
            return ours
        cases = Emergency.objects.unclosed().select_for_update(of=["self"], no_key=True)
        if case := cases.filter(vehicle__number=told.plate, vehicle__is_visiting=True).first():
            return case.vehicle
    # It is no change to the registry, and the case's timeline says where it came from.
    with disable_auditlog():
        nobody = Owner.objects.filter(name=NO_OWNER, mobile="").first()
        return Vehicle.with_visitors.create(
            is_visiting=True,
            number=told.plate or UNKNOWN_PLATE,
            category=told.category,
            make=told.make,
            colour=told.colour,
            office=_office_near(told) or fallback,
            owner=nobody or Owner.objects.create(name=NO_OWNER),
        )


def _office_near(told: Telling) -> Office | None:
    """One of the district that the vehicle is in, if any operator works its cases."""
    district = told.fix and current_gazetteer().district(told.fix.lat, told.fix.lon)
    for office in Office.objects.filter(district__iexact=district) if district else ():
        if User.objects.covering(office.pk).filter(role=Role.OPERATOR).exists():
            return office
    return None
