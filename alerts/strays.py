"""Panics from devices that are unregistered, or in no vehicle."""

from collections.abc import Sequence
from datetime import timedelta

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from alerts.announcing import announce_lists
from alerts.emergencies.ordering import SIGNAL_GAP
from alerts.models import StrayPanic
from registry.locks import take_turn
from registry.models import User
from tracking.ingest.arrivals import Reading

# Anyone can invent IMEIs. Past this many unacknowledged ones, only rejected frames show the rest.
MOST_WAITING = 1000
LONGEST_KEPT_BYTES = 4096
LONGEST_SILENCE = timedelta(days=1)
# Only these are written, so that a signal never undoes an acknowledgement.
SIGNAL_FIELDS = ["count", "last_at", "peer", "claimed_plate", "raw", "lat", "lon"]


def record_stray_panics(readings: Sequence[Reading]) -> None:
    if not readings:
        return
    with transaction.atomic():
        take_turn("stray panics")
        for reading in readings:
            _record(reading)
        announce_lists(None)


def _record(reading: Reading) -> None:
    now, record = reading.received_at, reading.record
    stray = StrayPanic.objects.filter(imei=reading.imei).order_by("last_at").last()
    if stray and now <= stray.last_at:
        return
    if stray and _is_same_incident(stray, reading):
        stray.count += 1
    elif StrayPanic.objects.filter(acknowledged_at=None).count() < MOST_WAITING:
        stray = StrayPanic(imei=reading.imei, first_at=now)
    else:
        return
    stray.last_at, stray.peer = now, reading.arrival.peer
    stray.claimed_plate = record.plate or stray.claimed_plate
    stray.raw = reading.arrival.raw[:LONGEST_KEPT_BYTES]
    if record.lat is not None:
        stray.lat, stray.lon = record.lat, record.lon
    stray.save(update_fields=SIGNAL_FIELDS if stray.pk else None)


def _is_same_incident(stray: StrayPanic, reading: Reading) -> bool:
    if stray.acknowledged_at is None:
        return True
    is_unbroken = reading.received_at - stray.last_at <= SIGNAL_GAP
    return is_unbroken and reading.received_at - stray.acknowledged_at <= LONGEST_SILENCE


def acknowledge_stray(stray_id: int, *, user: User) -> None:
    if not user.is_supervisor:
        raise PermissionDenied(_("Only a supervisor may do this."))
    waiting = StrayPanic.objects.filter(pk=stray_id, acknowledged_at=None)
    waiting.update(acknowledged_at=timezone.now(), acknowledged_by=user)
    announce_lists(None)
