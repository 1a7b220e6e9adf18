"""The record of a frame that could not be read."""

from tracking.protocols.events import looks_like_panic
from tracking.protocols.records import Family, Kind, Record
from tracking.protocols.values import find_imei


def unreadable(
    frame: bytes,
    reason: str,
    *,
    imei: str | None = None,
    panic: bool = False,
    family: Family = Family.COMMA,
) -> Record:
    """Keeps what the remains still show: whose they are, and whether they were a panic."""
    text = frame.decode("latin-1")
    return Record(
        Kind.ERROR,
        imei or find_imei(text),
        panic=panic or looks_like_panic(text),
        family=family,
        reason=reason,
    )
