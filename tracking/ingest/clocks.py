"""Finds and corrects device clocks that are out by a time zone or by a GPS week rollover."""

from datetime import datetime, timedelta

from registry.days import IST_OFFSET
from tracking.ingest.directory import KnownDevice
from tracking.protocols.records import Family, Record

NO_SHIFT = timedelta(0)
ROLLOVER = timedelta(weeks=1024)
KNOWN_FAULTS = [
    rollovers * ROLLOVER + zones * IST_OFFSET for rollovers in (0, 1, 2, -1) for zones in (0, 1, -1)
]
# A live frame is this near to its arrival, once corrected.
TOLERANCE = timedelta(minutes=5)
FURTHEST_AHEAD = timedelta(minutes=2)
FURTHEST_BEHIND = timedelta(days=366)
BACKLOG_MEMORY = timedelta(minutes=1)


def is_believable(time: datetime, received_at: datetime) -> bool:
    return received_at - FURTHEST_BEHIND <= time <= received_at + FURTHEST_AHEAD


class Clocks:
    """Learns each device's fault from its live frames, and applies it to its stored ones too."""

    def __init__(self) -> None:
        self._shifts: dict[int, timedelta] = {}
        self._first_seen_behind: dict[int, datetime | None] = {}
        self._sent_backlog_at: dict[int, datetime] = {}

    def shifted_devices(self) -> list[int]:
        """Those found faulty since the start. The directory knows of the earlier ones."""
        return [device_id for device_id, shift in list(self._shifts.items()) if shift]

    def shift_for(self, device: KnownDevice, record: Record, received_at: datetime) -> timedelta:
        known = self._shifts.get(device.id)
        if known is None:
            known = timedelta(seconds=device.clock_shift_s) if device.clock_shift_s else NO_SHIFT
        time = record.time
        if time is None:
            return known
        if not record.history:
            found = self._fault_of_live_frame(device, received_at - time, known, received_at)
            if found is not None:
                if found != known:
                    self._shifts[device.id] = (
                        found if self._is_sure(device, record, found) else known
                    )
                return found
        for shift in (known, NO_SHIFT, known + ROLLOVER):
            if is_believable(time + shift, received_at):
                return shift
        return NO_SHIFT

    def _is_sure(self, device: KnownDevice, record: Record, fault: timedelta) -> bool:
        """One frame from 5:30 ago may only be late, unless its protocol invites UTC for IST."""
        if fault != IST_OFFSET or record.family is not Family.COMMA:
            return True
        return self._first_seen_behind.setdefault(device.id, record.time) != record.time

    def _fault_of_live_frame(
        self, device: KnownDevice, lag: timedelta, known: timedelta, received_at: datetime
    ) -> timedelta | None:
        if abs(lag - known) <= TOLERANCE:
            return known
        found = next((fault for fault in KNOWN_FAULTS if abs(lag - fault) <= TOLERANCE), None)
        # Some devices send a backlog marked as live, and it may pass through 5:30 ago.
        backlog_at = self._sent_backlog_at.get(device.id)
        in_backlog = backlog_at is not None and received_at - backlog_at < BACKLOG_MEMORY
        if found is None or (found == IST_OFFSET and in_backlog):
            self._sent_backlog_at[device.id] = received_at
            return None
        return found


def describe_shift(seconds: int) -> str:
    """Such as "5:30 ahead"."""
    shift = timedelta(seconds=seconds)
    rollovers = round(shift / ROLLOVER)
    zone = shift - rollovers * ROLLOVER
    parts = [(f"{abs(rollovers) * 1024:,} weeks", rollovers * ROLLOVER), ("5:30", zone)]
    return " and ".join(
        f"{size} {'behind' if part > NO_SHIFT else 'ahead'}" for size, part in parts if part
    )
