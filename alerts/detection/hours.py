"""Times of day in IST, as seconds, for one frame or for an array of them."""

from datetime import time
from typing import Any

from alerts.detection.natures import SECOND_US
from registry.days import IST_OFFSET

DAY_S = 86_400
_OFFSET_S = IST_OFFSET.seconds
# When it opens, and for how long, which may take it past midnight.
Window = tuple[int, int]
ALL_DAY = (0, DAY_S)


def window_of(start: time | None, end: time | None) -> Window:
    if start is None or end is None or start == end:
        return ALL_DAY
    opens, closes = (at.hour * 3600 + at.minute * 60 + at.second for at in (start, end))
    return opens, (closes - opens) % DAY_S


def is_within(second: Any, opens: Any, length: Any) -> Any:
    return (second - opens) % DAY_S < length


def second_of_day(time_us: Any) -> Any:
    return (time_us // SECOND_US + _OFFSET_S) % DAY_S


def day_number(time_us: Any) -> Any:
    """IST days since 1 January 1970."""
    return (time_us // SECOND_US + _OFFSET_S) // DAY_S
