"""Reads many recognised frames at once. A number that is not stated, or impossible, is NaN."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from tracking.protocols import values
from tracking.protocols.clocks import read_time
from tracking.protocols.routine.forms import Form
from tracking.protocols.routine.patterns import NUMBERS

Columns = dict[str, NDArray[np.float64]]

_RANGES = {
    "speed": (0, values.MAX_SPEED_KMH),
    "heading": (0, values.MAX_HEADING),
    "altitude": (values.MIN_ALTITUDE_M, values.MAX_ALTITUDE_M),
    "satellites": (0, values.MAX_SATELLITES),
    "main_volts": (0, values.MAX_MAIN_VOLTS),
    "battery_volts": (0, values.MAX_BATTERY_VOLTS),
    "signal": (0, values.MAX_SIGNAL),
}
_COUNTS = ("satellites", "signal")


def read_columns(forms: Sequence[Form], matches: Sequence[re.Match[bytes]]) -> Columns:
    """Each of NUMBERS, and "time" in seconds since 1970. Where that is NaN, ask the decoder."""
    fields = [form.pick(found.groups(b"nan")) for form, found in zip(forms, matches, strict=True)]
    texts = list(chain.from_iterable(fields))
    width = len(NUMBERS) + 1
    stamps = zip(texts[::width], forms, strict=True)
    times = np.array([_seconds(stamp, form.clock) for stamp, form in stamps])
    del texts[::width]
    table = np.fromiter(map(float, texts), np.float64, len(texts)).reshape(-1, len(NUMBERS))
    columns = dict(zip(NUMBERS, table.T, strict=True))
    for name, (lowest, highest) in _RANGES.items():
        column = columns[name]
        column[(column < lowest) | (column > highest)] = np.nan
    for name in _COUNTS:
        columns[name][columns[name] % 1 > 0] = np.nan
    lat, lon = columns["lat"], columns["lon"]
    # They may be degrees and minutes.
    times[(np.abs(lat) > 90) | (np.abs(lon) > 180)] = np.nan
    is_nowhere = (lat == 0) | (lon == 0)
    lat[is_nowhere] = lon[is_nowhere] = np.nan
    return columns | {"time": times}


# Frames that arrive together were made in the same few seconds.
@lru_cache(maxsize=50_000)
def _seconds(stamp: bytes, clock: str) -> float:
    time = read_time(stamp.decode("latin-1").split(","), clock)
    return time.timestamp() if time else np.nan
