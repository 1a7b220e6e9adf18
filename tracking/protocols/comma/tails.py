"""Finds the fields that follow the position: motion, power and the emergency flag."""

import re

from tracking.protocols.comma.shapes import LETTERS, NUMBERS, Places, places_in

_FLAGS = r"(?P<ignition>1)(?P<main_power>1)"
_VOLTS = r"(?P<main_volts>[d1234nx])(?P<battery_volts>[d1234nx])"
# A voltage with its unit looks like a word. Signal, country and network are not inserted readings.
_ANY_VOLTS = r"(?P<main_volts>[d1234nxw])(?P<battery_volts>[d1234nxw])(?![12]3[123])"
_INSERTED = r"[d1234nxw]"
_TAMPER = rf"(?P<tamper>[{LETTERS}])w?(?P<signal>[12])?"
_TAMPER_BLOCKS = tuple(
    re.compile(rf"{_FLAGS}(?!1.d){readings}{_TAMPER}")
    for readings in (
        # The emergency flag is the digit just before the tamper letter, whatever is inserted.
        rf"(?:{_ANY_VOLTS}{_INSERTED}{{0,2}}|d)(?P<emergency>1)",
        # Failing that, it is the digit after the voltages, or it is padded or blank.
        rf"{_ANY_VOLTS}(?P<emergency>1){_INSERTED}{{1,2}}",
        rf"(?:{_ANY_VOLTS}{_INSERTED}?|d)(?P<emergency>[23x])",
    )
)
_POWER_BLOCKS = (
    *_TAMPER_BLOCKS,
    # A longer run of flags is in some order of the vendor's own. A lone digit before a
    # three-digit country code is the signal, not the emergency flag.
    re.compile(
        rf"{_FLAGS}(?!11|1.d|[^d][^d][^1{LETTERS}]){_VOLTS}(?P<emergency>1(?!3)|2(?=[x1]?[12]3))?"
        rf"(?:[{LETTERS}xw1]?w?(?P<signal>[12])3)?"
    ),
)
# Where the flags before them are unclear, two voltages and the tamper letter still frame the flag.
_FLAG_ALONE = re.compile(rf"dd(?P<emergency>1)[{LETTERS}](?=w?(?:2|[1n]3|[1n]?$))")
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
    places = {role: place for place, role in enumerate(roles[: len(motion)])}
    return places | (places_in(power) if power else places_by_tamper_letter(tail, 2))


def places_by_tamper_letter(signature: str, start: int) -> Places:
    """With nothing to count from, the power block is found by its tamper letter."""
    blocks = (
        block
        for place in range(start, len(signature))
        if (block := _match_at(_TAMPER_BLOCKS, signature, place))
        and (block["main_volts"] or "1") not in "1x"
    )
    best = max(blocks, key=_likelihood, default=None)
    places = places_in(best or _FLAG_ALONE.search(signature, start))
    # In a longer run of small numbers, there is no telling which are ignition and main power.
    if best and signature[best.start() - 1] in "12":
        del places["ignition"], places["main_power"]
    return places


def _find_power_block(tail: str) -> re.Match[str] | None:
    for operator in _OPERATOR.finditer(tail, 2, 12):
        if block := _match_at(_POWER_BLOCKS, tail, operator.end()):
            return block
    if _OPERATOR.search(tail, 4, 10):
        return None
    # The operator is blank, a number or missing, so each place that it could end is weighed.
    blocks = filter(None, (_match_at(_POWER_BLOCKS, tail, place) for place in range(4, 9)))
    return max((block for block in blocks if block["main_volts"]), key=_likelihood, default=None)


def _match_at(blocks: tuple[re.Pattern[str], ...], tail: str, place: int) -> re.Match[str] | None:
    return next(filter(None, (block.match(tail, place) for block in blocks)), None)


def _likelihood(block: re.Match[str]) -> tuple[bool, int, bool, bool]:
    volts = block["main_volts"] + block["battery_volts"]
    return (
        "tamper" in block.groupdict(),
        volts.count("d"),
        volts[0] not in "1x",
        block.start() == _USUAL_POWER_PLACE,
    )
