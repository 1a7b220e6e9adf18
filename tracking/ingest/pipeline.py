"""Turns arrivals into readings and hands them to the stages."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from uuid import UUID

from django.conf import settings
from django.db import transaction
from django.utils.module_loading import import_string

from tracking.ingest.arrivals import Arrival, Reading
from tracking.ingest.directory import Directory, Fitted, KnownDevice
from tracking.ingest.rejects import keep_rejected
from tracking.ingest.stages import Stage
from tracking.models import JournalCheckpoint
from tracking.protocols.decoding import Decoder
from tracking.protocols.records import Kind, Record

FURTHEST_AHEAD = timedelta(minutes=2)
FURTHEST_BEHIND = timedelta(days=366)


class Pipeline:
    def __init__(self, journal_id: UUID) -> None:
        self.journal_id = journal_id
        self.directory = Directory()
        self.stages: list[Stage] = [import_string(path)() for path in settings.INGEST_STAGES]

    def new_decoder(self) -> Decoder:
        return Decoder()

    def checkpoint(self) -> int:
        return JournalCheckpoint.objects.get_or_create(journal=self.journal_id)[0].position

    def overtake(self, arrivals: Sequence[Arrival]) -> list[Reading]:
        self._look_up_devices(arrivals)
        readings = self._readings(arrivals)
        for stage in self.stages:
            stage.overtake(readings)
        return readings

    def warn(self, arrivals: Sequence[Arrival]) -> None:
        """Uses no database."""
        readings = self._readings(arrivals)
        for stage in self.stages:
            stage.warn(readings)

    def store(self, arrivals: Sequence[Arrival]) -> None:
        readings = self.overtake(arrivals)
        accepted = [reading for reading in readings if not reading.refusal]
        with transaction.atomic():
            keep_rejected((r.arrival, r.imei, r.refusal) for r in readings if r.refusal)
            for stage in self.stages:
                stage.store(accepted)
            self._move_checkpoint(arrivals[-1])

    @transaction.atomic
    def set_aside(self, arrival: Arrival, reason: str) -> None:
        keep_rejected([(arrival, arrival.link_imei, reason)])
        self._move_checkpoint(arrival)

    def _move_checkpoint(self, last: Arrival) -> None:
        behind = JournalCheckpoint.objects.filter(
            journal=self.journal_id, position__lt=last.position
        )
        behind.update(position=last.position)

    def _records(self, arrival: Arrival) -> list[Record]:
        if arrival.records is None:
            arrival.records = self.new_decoder().decode(arrival.raw)
        return arrival.records

    def _look_up_devices(self, arrivals: Sequence[Arrival]) -> None:
        """Strangers may have been registered just now, and a panic never trusts the cache."""
        known = self.directory.devices
        self.directory.look_up(
            {
                imei
                for arrival in arrivals
                for record in self._records(arrival)
                if (imei := record.imei or arrival.link_imei)
                and (arrival.urgent or imei not in known)
            }
        )

    def _readings(self, arrivals: Sequence[Arrival]) -> list[Reading]:
        return [
            self._reading(arrival, index, record)
            for arrival in arrivals
            for index, record in enumerate(self._records(arrival))
        ]

    def _reading(self, arrival: Arrival, index: int, record: Record) -> Reading:
        imei = record.imei or arrival.link_imei
        device = self.directory.devices.get(imei)
        received_at, time = arrival.received_at, record.time
        if time and received_at - FURTHEST_BEHIND <= time <= received_at + FURTHEST_AHEAD:
            time_suspect = False
        else:
            # The index keeps the timeless entries of one batch apart.
            time, time_suspect = received_at + timedelta(microseconds=index), True
        if record.kind is Kind.ERROR:
            refusal = record.reason or "Unreadable"
        else:
            refusal = "" if device else "This IMEI is not registered"
        fitment = _fitment(device, record, time, received_at) if device else None
        return Reading(
            arrival, index, record, imei, received_at, time, time_suspect, device, fitment, refusal
        )


def _fitment(
    device: KnownDevice, record: Record, time: datetime, received_at: datetime
) -> Fitted | None:
    """A frame belongs to the vehicle of its time, but a wrong time must not hide a panic."""
    then = device.fitted_at(time)
    if not record.panic or (record.history and then):
        return then
    return device.fitted_at(received_at) or then
