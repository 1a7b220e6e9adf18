"""Finds the fields that follow the position: motion, power and the emergency flag."""

import re

from tracking.protocols.comma.shapes import LETTERS, NUMBERS, Places, places_in

_FLAGS = r"(?P<ignition>1)(?P<main_power>1)"
_VOLTS = r"(?P<main_volts>[d1234nx])(?P<battery_volts>[d1234nx])"
_POWER_BLOCKS = (
    # The emergency flag stands just before the tamper letter, even with one voltage or three.
    re.compile(
        rf"{_FLAGS}(?!1.d)(?:{_VOLTS}d?|d)(?P<emergency>[1x])(?P<tamper>[{LETTERS}])"
        r"w?(?P<signal>[12])?"
    ),
    # A longer run of flags is in some order of the vendor's own. A lone digit before a
    # three-digit country code is the signal, not the emergency flag.
    re.compile(
        rf"{_FLAGS}(?!11|1.d|[^d][^d][^1{LETTERS}]){_VOLTS}(?P<emergency>1(?!3))?"
        rf"(?:[{LETTERS}xw1]?w?(?P<signal>[12])3)?"
    ),
)
_OPERATOR = re.compile(r"[wua](?=1)")
_USUAL_POWER_PLACE = 7
_MOTION = re.compile(rf"[{NUMBERS}x]*")
_EMERGENCY_TAIL = re.compile(
    rf"(?P<altitude>[{NUMBERS}Sx])(?P<speed>[{NUMBERS}x])"
    rf"(?:.*?[{LETTERS}][{NUMBERS}]??(?P<plate>w))?"
)


def places_after_position(tail: str, is_emergency: bool) -> Places:
    """`tail` is the signature from the field after the longitude on."""
    power = _find_power_block(tail)
    if is_emergency and not (power and "d" in power[0]):
        return places_in(_EMERGENCY_TAIL.match(tail))
    motion = tail[: power.start()] if power else _MOTION.findall(tail)[0]
    roles = ["speed", "heading"]
    # A decimal where the satellite count belongs means that the order is not the standard's.
    if motion[2:3] in ("1", "2", "3", "x", "w"):
        roles += ["satellites", "altitude"]
    return places_in(power) | {role: place for place, role in enumerate(roles[: len(motion)])}


def _find_power_block(tail: str) -> re.Match[str] | None:
    for operator in _OPERATOR.finditer(tail, 2, 12):
        if block := _power_block_at(tail, operator.end()):
            return block
    if _OPERATOR.search(tail, 4, 10):
        return None
    # The operator is blank, a number or missing, so each place that it could end is weighed.
    blocks = filter(None, (_power_block_at(tail, place) for place in range(4, 9)))
    return max((block for block in blocks if block["main_volts"]), key=_likelihood, default=None)


def _power_block_at(tail: str, place: int) -> re.Match[str] | None:
    return next(filter(None, (block.match(tail, place) for block in _POWER_BLOCKS)), None)


def _likelihood(block: re.Match[str]) -> tuple[bool, int, bool, bool]:
    volts = block["main_volts"] + block["battery_volts"]
    return (
        "tamper" in block.groupdict(),
        volts.count("d"),
        volts[0] not in "1x",
        block.start() == _USUAL_POWER_PLACE,
    )
