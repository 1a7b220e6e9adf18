from datetime import date, datetime, timedelta

from alerts.models import Alert, Emergency
from registry.days import IST
from registry.models import Role
from tests.support import cast
from tracking.models import DeviceStatus
from tracking.models.summaries import DaySummary


def at(day, hour=12, minute=0):
    """In March 2026, by IST."""
    return datetime(2026, 3, day, hour, minute, tzinfo=IST)


NOW = at(20)


def rows(client, report, *keys, **filters):
    answer = client.get(f"/api/v1/reports/{report}/", filters)
    assert answer.status_code == 200, answer.text
    results = answer.json()["results"]
    return [tuple(row[key] for key in keys) for row in results] if keys else results


def chart(client, report, **filters):
    """The bars that have any height."""
    points = client.get(f"/reports/{report}/chart/", filters).context["chart"].points
    return {label: list(parts) for label, parts in points if any(parts)}


def owner_of(bus, **fields):
    return cast.user(Role.OWNER, owner=bus.vehicle.owner, **fields)


def change(record, **fields):
    type(record).objects.filter(pk=record.pk).update(**fields)
    record.refresh_from_db()


def summary(bus, day, **figures):
    times = {"first_at": at(day, 6), "last_at": at(day, 18), "day": date(2026, 3, day)}
    return DaySummary.objects.create(vehicle=bus.vehicle, reports=1, **times | figures)


def heard(bus, **ago):
    DeviceStatus.objects.create(device=bus.device, last_contact_at=NOW - timedelta(**ago))


def alert(bus, kind, first_at, seconds=0, **fields):
    last_at = first_at + timedelta(seconds=seconds)
    return Alert.objects.create(
        vehicle=bus.vehicle, kind=kind, first_at=first_at, last_at=last_at, **fields
    )


def case(bus, opened_at, reason="accidental_press", *, call=None, forward=None, close=5, **fields):
    """Each step is so many minutes after the opening."""

    def after(minutes):
        return None if minutes is None else opened_at + timedelta(minutes=minutes)

    made = Emergency.objects.create(
        vehicle=bus.vehicle,
        device=bus.device,
        state="closed" if close else "open",
        opened_at=opened_at,
        last_signal_at=opened_at,
        responded_at=after(call or forward),
        closed_at=after(close),
        stop_reason=reason,
        **fields,
    )
    for kind, minutes in (("call_unanswered", call), ("forwarded", forward)):
        if minutes:
            made.timeline.create(kind=kind, at=after(minutes), text="Made up")
    return made
