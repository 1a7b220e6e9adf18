"""Turns arrivals into readings: whose each record is, of when, and whether it may be stored."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from tracking.ingest.admission import is_relay
from tracking.ingest.arrivals import Arrival, Reading
from tracking.ingest.clocks import NO_SHIFT, Clocks, is_believable
from tracking.ingest.directory import Directory, Fitted, KnownDevice
from tracking.ingest.drills import drill_token
from tracking.models import Transport
from tracking.protocols.decoding import Decoder
from tracking.protocols.records import Kind, Record


class Interpreter:
    def __init__(self, directory: Directory) -> None:
        self.directory = directory
        self.clocks = Clocks()

    def look_up_devices(self, arrivals: Sequence[Arrival]) -> None:
        """Strangers may have been registered just now. A panic or SMS never trusts the cache."""
        known = self.directory.devices
        self.directory.look_up(
            {
                imei
                for arrival in arrivals
                for record in arrival.records or self._decode(arrival)
                if (imei := record.imei or arrival.link_imei)
                and (arrival.urgent or imei not in known or arrival.transport is Transport.SMS)
            }
        )

    def imeis_signalling(self, arrivals: Sequence[Arrival]) -> set[str]:
        """Those whose emergency may begin or end with one of these."""
        return {
            record.imei or arrival.link_imei
            for arrival in arrivals
            for record in arrival.records or self._decode(arrival)
            if record.panic or arrival.urgent
        }

    def readings(self, arrivals: Sequence[Arrival]) -> list[Reading]:
        """A synthetic panic gives none, so nothing is made of it but its rehearsal."""
        real = (arrival for arrival in arrivals if not drill_token(arrival.raw))
        return [reading for arrival in real for reading in self.readings_of(arrival)]

    def readings_of(self, arrival: Arrival) -> list[Reading]:
        records = enumerate(self._records(arrival))
        return [self._reading(arrival, index, record) for index, record in records]

    def _records(self, arrival: Arrival) -> list[Record]:
        """The listener may have decoded it before we knew the device, and so its profile."""
        records = arrival.records
        if records and arrival.profile is self.directory.profile_of(records[0].imei):
            return records
        return self._decode(arrival)

    def _decode(self, arrival: Arrival) -> list[Record]:
        arrival.records = records = Decoder(self.directory.profile_of).decode(arrival.raw)
        arrival.profile = self.directory.profile_of(records[0].imei)
        return records

    def _reading(self, arrival: Arrival, index: int, record: Record) -> Reading:
        imei, received_at = record.imei or arrival.link_imei, arrival.received_at
        device = self.directory.devices.get(imei)
        shift = self.clocks.shift_for(device, record, received_at) if device else NO_SHIFT
        time = record.time and record.time + shift
        time_suspect = time is None or not is_believable(time, received_at)
        if time is None or time_suspect:
            # The index keeps the timeless entries of one batch apart.
            time = received_at + timedelta(microseconds=index)
        return Reading(
            arrival,
            index,
            record,
            imei,
            received_at,
            time,
            time_suspect,
            device,
            fitment=_fitment(device, record, time, received_at) if device else None,
            refusal=_refusal(arrival, record, device),
            clock_shift_s=int(shift.total_seconds()),
        )


def _refusal(arrival: Arrival, record: Record, device: KnownDevice | None) -> str:
    if record.kind is Kind.ERROR:
        return record.reason or "The frame is unreadable."
    if device is None:
        return "This IMEI is not registered."
    if arrival.link_imei not in ("", record.imei) and not is_relay(arrival.host):
        return f"This connection belongs to {arrival.link_imei}, and is not from a relay network."
    return ""


def _fitment(
    device: KnownDevice, record: Record, time: datetime, received_at: datetime
) -> Fitted | None:
    """The vehicle of the frame's time. But a wrong time must hide neither a panic nor its end."""
    then = device.fitted_at(time)
    if record.history:
        return then or (device.fitted_at(received_at) if record.panic else None)
    if then and not record.panic:
        return then
    return device.fitted_at(received_at) or then
