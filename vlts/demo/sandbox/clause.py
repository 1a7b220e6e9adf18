"""Checks a request against clause 8.4 C. It shares no code with the sender, on purpose."""

import re
from collections.abc import Callable
from datetime import date, time

Check = Callable[[str], object]
MOST_OBJECTS = 500


def _like(pattern: str) -> Check:
    return re.compile(pattern, re.ASCII).fullmatch


def _degrees(most: int) -> Check:
    return lambda text: _like(r"\d+\.\d{6,}")(text) and float(text) <= most


def _is_date(text: str) -> object:
    return _like(r"\d{8}")(text) and date(int(text[4:]), int(text[2:4]), int(text[:2]))


def _is_time(text: str) -> object:
    return _like(r"\d{6}")(text) and time(int(text[:2]), int(text[2:4]), int(text[4:]))


# Each key's length in bytes, if the clause limits it, its check, and what it should be.
SHARED: dict[str, tuple[int | None, Check, str]] = {
    "vno": (16, _like("[A-Z0-9]+"), "a vehicle number without delimiters"),
    "imei": (15, _like(r"\d{15}"), "15 digits"),
    "date": (8, _is_date, "a date as DDMMYYYY"),
    "time": (6, _is_time, "a time as hhmmss"),
    "lat": (12, _degrees(90), "a latitude with 6 places or more"),
    "latd": (1, _like("[NS]"), "N or S"),
    "lon": (12, _degrees(180), "a longitude with 6 places or more"),
    "lond": (1, _like("[EW]"), "E or W"),
    "spd": (6, _like(r"\d+(\.\d)?"), "a speed with one decimal at most"),
    "loc": (None, str.strip, "a place"),
    "rto": (None, _like("[A-Z0-9]+"), "an RTO code"),
    "state": (None, _like("[A-Z]{2}"), "a state code"),
}
SERVICES = {
    "offences": {"oftyp": (2, _like("OS"), "OS"), **SHARED},
    "alerts": {"alrtid": (2, _like("0[1-9]|1[0-6]"), "an id of Table 4B"), **SHARED},
}


def faults_in(service: str, request: object) -> list[str]:
    if not isinstance(request, list) or not 0 < len(request) <= MOST_OBJECTS:
        return [f"The request is not a JSON array of 1 to {MOST_OBJECTS} objects"]
    return [
        f"Object {number}: {fault}"
        for number, item in enumerate(request, 1)
        for fault in _faults_in_object(service, item)
    ]


def _faults_in_object(service: str, item: object) -> list[str]:
    if not isinstance(item, dict):
        return ["it is not a JSON object"]
    fields = SERVICES[service]
    faults = [f"{key} is not in the clause" for key in item if key not in fields]
    for key, (longest, check, expected) in fields.items():
        value = item.get(key)
        if not isinstance(value, str):
            faults.append(f"{key} is missing, or is not text")
        elif longest and len(value.encode(errors="replace")) > longest:
            faults.append(f"{key} is longer than {longest} bytes")
        elif not _passes(check, value):
            faults.append(f"{key} is not {expected}")
    return faults


def _passes(check: Check, value: str) -> bool:
    try:
        return bool(check(value))
    except ValueError:
        return False
