"""The answers that some devices wait for before they send positions."""

import re
from datetime import UTC, datetime

from tracking.protocols.profiles import DEFAULT_PROFILE, Profile
from tracking.protocols.records import Kind, Record

_HEADER = re.compile(rb"\s*\$, *(\w+) *,")
_USUAL_REPLIES = {
    (Kind.LOGIN, b"LGN"): "$LGN{time}*",
    (Kind.LOGIN, b"01"): "$,1,*",
    (Kind.HEALTH, b"HBT"): "$HBT*",
}


def reply_to(
    frame: bytes, record: Record, now: datetime, profile: Profile = DEFAULT_PROFILE
) -> bytes | None:
    """What to write back to the device, if anything. `{time}` is DDMMYYYYhhmmss in UTC."""
    if record.kind is Kind.POSITION:
        template = profile.report_reply
    elif record.kind is Kind.LOGIN:
        template = profile.login_reply or _usual_reply(frame, record)
    elif record.kind is Kind.HEALTH:
        template = profile.health_reply or _usual_reply(frame, record)
    else:
        return None
    if template in ("", "none"):
        return None
    return template.replace("{time}", f"{now.astimezone(UTC):%d%m%Y%H%M%S}").encode("ascii")


def _usual_reply(frame: bytes, record: Record) -> str:
    header = _HEADER.match(frame)
    return _USUAL_REPLIES.get((record.kind, header[1]), "") if header else ""
