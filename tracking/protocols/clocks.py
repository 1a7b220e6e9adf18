"""A device's date and time, in the many ways they are spelled, as UTC."""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta, timezone
from functools import lru_cache

IST = timezone(timedelta(hours=5, minutes=30))
# A receiver that has lost its week count falls back as far as the GPS epoch.
FIRST_YEAR = 1980
LAST_YEAR = 2099

_JOINED = re.compile(r"([0-9]{8}|[0-9]{6})([0-9]{6})|([0-9/.-]+)[ T_-]+([0-9:]+)Z?")
_DAY = re.compile(r"[0-9]{8}|[0-9]{6}")
_PUNCTUATED_DAY = re.compile(r"([0-9]{1,4})[/.-]([0-9]{1,2})[/.-]([0-9]{1,4})")
_CLOCK = re.compile(r"([0-9]{1,2}):([0-9]{1,2}):([0-9]{1,2})|([0-9]{6})(?:\.[0-9]*)?")


def read_time(parts: Sequence[str], clock: str) -> datetime | None:
    """Reads one field (joined), two (date, time), or day, month, year and time in several."""
    if len(parts) == 2:
        day, time = parts
    elif len(parts) == 1 and (joined := _JOINED.fullmatch(parts[0].strip())):
        day, time = joined[1] or joined[3], joined[2] or joined[4]
    elif len(parts) > 2:
        day_fields = 1 if len(parts[0]) > 4 else 3
        day, time = "/".join(parts[:day_fields]), ":".join(parts[day_fields:])
    else:
        return None
    if not (len(time) == 6 and time.isdigit()):
        time = _six_digits(time)
    iso_day = _iso_day(day)
    if not (iso_day and time):
        return None
    try:
        if clock == "ist":
            return datetime.fromisoformat(f"{iso_day}T{time}+05:30").astimezone(UTC)
        return datetime.fromisoformat(f"{iso_day}T{time}Z")
    except ValueError:
        return None


def _six_digits(time: str) -> str:
    found = _CLOCK.fullmatch(time.strip())
    if not found:
        return ""
    return found[4] or "".join(part.zfill(2) for part in found.group(1, 2, 3))


@lru_cache(maxsize=1024)
def _iso_day(text: str) -> str | None:
    text = text.strip()
    if punctuated := _PUNCTUATED_DAY.fullmatch(text):
        text = "".join(part.zfill(2) for part in punctuated.groups())
    if not _DAY.fullmatch(text):
        return None
    day, month, year = int(text[:2]), int(text[2:4]), int(text[4:])
    if len(text) == 6:
        year += 1900 if year >= FIRST_YEAR % 100 else 2000
    elif year < FIRST_YEAR:
        # No month and day spell a year in range, so YYYYMMDD cannot be mistaken for DDMMYYYY.
        year, month, day = int(text[:4]), int(text[4:6]), int(text[6:])
    try:
        return date(year, month, day).isoformat() if FIRST_YEAR <= year <= LAST_YEAR else None
    except ValueError:
        return None
