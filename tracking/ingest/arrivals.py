"""A frame as it arrived, and each record of it as the stages see it."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from tracking.history.points import EPOCH
from tracking.ingest.directory import Fitted, KnownDevice
from tracking.models import Transport
from tracking.protocols.profiles import Profile
from tracking.protocols.records import Event, Record
from tracking.protocols.routine.forms import Recognised

# A live frame whose time is further than this from its arrival has a clock that we doubt.
LIVE_TOLERANCE = timedelta(minutes=10)


@dataclass(slots=True)
class Arrival:
    raw: bytes
    # Microseconds since 1970. No two frames of one ingest process share one.
    received_us: int
    transport: Transport
    # An address and port, or the number that an SMS came from.
    peer: str
    # The first IMEI heard on the connection, if any.
    link_imei: str = ""
    # It starts or ends an emergency, and overtakes the rest.
    urgent: bool = False
    # Set once the stages have had their first look at it.
    is_weighed: bool = field(default=False, kw_only=True)
    # Where it ends in the journal; 0 if it could not be written.
    position: int = 0
    # Kept from the listener, so that only a replay decodes again.
    records: list[Record] | None = None
    profile: Profile | None = None
    # Set in their place for a routine report.
    routine: Recognised | None = None
    # It holds only stored reports and nothing urgent, so live frames may pass it.
    can_wait: bool = False

    @property
    def received_at(self) -> datetime:
        return EPOCH + timedelta(microseconds=self.received_us)

    @property
    def sender(self) -> str:
        """The IMEI, as far as it is known yet."""
        return (self.records[0].imei if self.records else None) or self.link_imei

    @property
    def host(self) -> str:
        return self.peer.rpartition(":")[0] or self.peer


@dataclass(slots=True)
class Reading:
    arrival: Arrival
    # Its place among the records of its frame.
    index: int
    record: Record
    imei: str
    received_at: datetime
    # The device's time where that is believable, or else the time of arrival.
    time: datetime
    time_suspect: bool
    device: KnownDevice | None
    fitment: Fitted | None
    # Why it is not stored, if it is not.
    refusal: str = ""
    # What was added to the time that the device stated.
    clock_shift_s: int = 0
    # Set by the position stage: a report that had not been stored before.
    is_new: bool = False

    @property
    def key(self) -> tuple[int | None, datetime, int]:
        """The same each time that this arrival is read."""
        return self.device.id if self.device else None, self.received_at, self.index

    @property
    def is_stored_frame(self) -> bool:
        return bool(self.record.history)

    @property
    def is_test(self) -> bool:
        """From a device in the conformance lab. A fitment outranks that, so no panic is hidden."""
        return bool(self.device and self.device.in_lab and not self.fitment)

    @property
    def is_from_foreign_number(self) -> bool:
        """Anyone can text an IMEI. Such an SMS may raise an alarm, but never end one."""
        if self.arrival.transport is not Transport.SMS:
            return False
        return self.device is None or self.arrival.peer not in self.device.sims

    @property
    def is_off(self) -> bool:
        return self.record.event is Event.EMERGENCY_OFF

    @property
    def has_fix(self) -> bool:
        record = self.record
        return record.lat is not None and record.lon is not None and record.fix is not False

    @property
    def trusted_time(self) -> datetime | None:
        """The time, if it is sound enough to order emergencies by."""
        is_prompt = abs(self.received_at - self.time) <= LIVE_TOLERANCE
        return self.time if not self.time_suspect and (is_prompt or self.is_stored_frame) else None

    @property
    def moment(self) -> datetime:
        """When it happened, as well as we can tell."""
        return self.trusted_time or self.received_at


def printable_frame(raw: bytes | memoryview) -> str:
    """Raw bytes as text for a person, with the unprintable ones escaped."""
    return bytes(raw).decode("latin-1").encode("unicode_escape").decode("ascii")
