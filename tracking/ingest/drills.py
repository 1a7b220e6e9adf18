"""The frame of a synthetic panic.

Only these very bytes count as one. They name no real device or place, so a copy has no real panic
in it to hide, and a frame that differs at all is a panic like any other.
"""

import re
from datetime import UTC, datetime

# Sent, like any reply, only once the frame is in the journal.
DRILL_REPLY = b"$JOURNALLED*"

_LAYOUT = "$EPB,EMR,{},NM,{},A,25.570000,N,91.880000,E,0.0,0.0,0.0,G,SYNTHETIC,{},00000000*"
_PARTS = ("0{8}[0-9]{7}", "[0-9]{14}", "([0-9a-f]{32})")
_DRILL = re.compile(re.escape(_LAYOUT).replace(r"\{\}", "{}").format(*_PARTS).encode())


def drill_frame(token: str, moment: datetime) -> bytes:
    """`token` is 32 hex digits. No maker has the type allocation code 00000000."""
    imei = f"{int(token, 16) % 10**7:015}"
    return _LAYOUT.format(imei, f"{moment.astimezone(UTC):%d%m%Y%H%M%S}", token).encode()


def drill_token(frame: bytes) -> str | None:
    found = _DRILL.fullmatch(frame)
    return found[1].decode() if found else None
