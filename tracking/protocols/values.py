"""Single values, read only when they are possible. Anything else is None."""

import re

MAX_TEXT = 32
MAX_SPEED_KMH = 300
MAX_HEADING = 360
MIN_ALTITUDE_M = -500
MAX_ALTITUDE_M = 9000
MAX_SATELLITES = 99
MAX_MAIN_VOLTS = 99
MAX_BATTERY_VOLTS = 40
MAX_SIGNAL = 31
# Room for ten geofence ids or a server's host name.
MAX_PARAMETER_TEXT = 128
MAX_PARAMETERS = 40

FLAGS = {"1": True, "0": False, "01": True, "00": False, "001": True, "000": False}
FIXES = {**FLAGS, "A": True, "V": False, "a": True, "v": False}

_IMEI = re.compile(r"(?<![0-9])(?<![0-9]\.)[0-9]{15}(?![0-9]|\.[0-9])")
_PADDED_IMEI = re.compile(r"(?<![0-9.])0{1,5}([1-9][0-9]{14})(?![0-9.])")
_INDIAN_IMSI = ("404", "405")
_DECIMAL = re.compile(r" *[-+]?[0-9]+\.?[0-9]* *")
_UNPRINTABLE = re.compile(r"[^ -~]")
_PARAMETER = re.compile(r"(?<![A-Za-z0-9_])([A-Za-z][A-Za-z0-9_]{0,31}) *[:=]([^,;*]*)")


def find_imei(text: str) -> str | None:
    """The first run of 15 digits, perhaps zero-padded, passing over an IMSI, which is as long."""
    found: list[str] = _IMEI.findall(text) or _PADDED_IMEI.findall(text)
    return next((run for run in found if not run.startswith(_INDIAN_IMSI)), None) or next(
        iter(found), None
    )


def digits_only(text: str) -> str:
    """The text if it is a plain decimal number, else "". float() alone would take 1e2 and 1_0."""
    return text if _DECIMAL.fullmatch(text) else ""


def number(text: str, highest: float, lowest: float = 0) -> float | None:
    """Reads a field that is known to be a plain decimal number or empty."""
    if not text:
        return None
    value = float(text)
    return value if lowest <= value <= highest else None


def count(text: str, highest: int) -> int | None:
    """Reads a field that is known to be a plain decimal number or empty, if it is whole."""
    if not text:
        return None
    value = float(text)
    return int(value) if 0 <= value <= highest and value.is_integer() else None


def printable(text: str, longest: int = MAX_TEXT) -> str | None:
    if not (text.isascii() and text.isprintable()):
        text = _UNPRINTABLE.sub("", text)
    return text.strip()[:longest] or None


def plate(text: str) -> str | None:
    """A registration without its zero padding; a row of zeros is none."""
    return printable(text.lstrip("0 "))


def coordinates(
    latitude: str, north_south: str, longitude: str, east_west: str
) -> tuple[float, float] | tuple[None, None]:
    """Signed degrees from plain decimal numbers. Zero stands for no position."""
    if not (latitude and longitude):
        return None, None
    lat, lon = float(latitude), float(longitude)
    if not (-90 <= lat <= 90 and -180 <= lon <= 180):
        # Only ddmm.mmmm puts both numbers this far out of range.
        if not (100 <= lat <= 9000 and 1000 <= lon <= 18000 and lat % 100 < 60 > lon % 100):
            return None, None
        lat, lon = _from_minutes(lat), _from_minutes(lon)
    if not (lat and lon):
        return None, None
    return (
        -abs(lat) if north_south in ("S", "s") else lat,
        -abs(lon) if east_west in ("W", "w") else lon,
    )


def _from_minutes(degrees_and_minutes: float) -> float:
    degrees, minutes = divmod(degrees_and_minutes, 100)
    return round(degrees + minutes / 60, 7)


def parameters(text: str) -> dict[str, str]:
    """The KEY:value pairs of an acknowledgement."""
    return {
        key.upper(): printable(value, MAX_PARAMETER_TEXT) or ""
        for key, value in _PARAMETER.findall(text)[:MAX_PARAMETERS]
    }
