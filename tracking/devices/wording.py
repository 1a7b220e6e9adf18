"""Says in a line what a frame was read as, or why it was refused."""

from collections.abc import Iterator, Sequence

from django.utils import timezone

from ersslink.transport import printable
from tracking.ingest.arrivals import Reading
from tracking.protocols.records import Event, Kind

LONGEST_LINE = 400
KINDS = {
    Kind.ACK: "Acknowledgement",
    Kind.ACTIVATION: "Activation reply",
    Kind.HEALTH_CHECK: "Health check reply",
    Kind.SMS_ALERT: "Alert by SMS",
}


def in_words(name: str) -> str:
    return name.replace("_", " ").capitalize()


def read_as(frame: Sequence[Reading]) -> str:
    accepted = [reading for reading in frame if not reading.refusal]
    if not accepted:
        return ""
    line = " · ".join(_facts(accepted[0]))
    if len(frame) > 1:
        panics = ", with a PANIC" if any(reading.record.panic for reading in frame) else ""
        line = f"Batch of {len(frame)} entries{panics}. First: {line}"
    return printable(line, LONGEST_LINE)


def refusal_of(frame: Sequence[Reading]) -> str:
    refused = [reading for reading in frame if reading.refusal]
    if not refused:
        return ""
    share = f"{len(refused)} of {len(frame)} entries: " if len(frame) > 1 else ""
    return printable(share + refused[0].refusal, LONGEST_LINE)


def _facts(reading: Reading) -> Iterator[str]:
    record = reading.record
    yield KINDS.get(record.kind) or in_words(record.kind)
    if record.panic:
        yield "PANIC"
    if record.event and record.event is not Event.LOCATION:
        yield in_words(record.event).lower()
    if record.history:
        yield "stored"
    if not reading.time_suspect:
        yield timezone.localtime(reading.time).strftime("%d %b %Y, %H:%M:%S IST")
    elif record.time:
        yield f"time not believed ({record.time:%d %b %Y, %H:%M:%S} UTC)"
    if record.lat is not None and record.lon is not None:
        yield f"{record.lat:.5f}, {record.lon:.5f}"
    if record.fix is False:
        yield "no fix"
    if record.speed_kmh is not None:
        yield f"{record.speed_kmh:g} km/h"
    if record.checksum_ok is False:
        yield "wrong checksum"
    if record.parameters:
        yield ", ".join(f"{key}:{value}" for key, value in record.parameters.items())
