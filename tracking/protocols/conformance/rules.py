"""What a field must look like, and the lining up of a frame's fields with a table of them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter

from tracking.protocols.clocks import read_time

# A field's name and what is wrong with it.
Fault = tuple[str, str]
_Explanation = tuple[int, tuple[Fault, ...]]

MISSING = "The field is missing."
_MAX_FIELDS = 96
_USUAL_WEIGHT = 4


@dataclass(frozen=True, slots=True)
class Departure:
    packet: str
    field: str
    problem: str


@dataclass(frozen=True, slots=True)
class Rule:
    field: str
    expects: str
    accepts: Callable[[str], object]
    optional: bool = False
    # How unlikely a fault is here, for choosing between ways to line the fields up.
    weight: int = _USUAL_WEIGHT

    def fault(self, value: str) -> Fault:
        if not value:
            return self.field, f"The field is empty; it must be {self.expects}."
        if self.accepts(value.strip()):
            return self.field, "The field must have no spaces around it."
        return self.field, f"The field must be {self.expects}."


def like(field: str, pattern: str, expects: str) -> Rule:
    return Rule(field, expects, re.compile(pattern, re.ASCII).fullmatch)


def one_of(field: str, *choices: str) -> Rule:
    listed = f"{', '.join(choices[:-1])} or {choices[-1]}" if choices[1:] else choices[0]
    return Rule(field, listed, choices.__contains__)


def figure(field: str, pattern: str, highest: float, expects: str) -> Rule:
    shape = re.compile(pattern, re.ASCII)
    return Rule(field, expects, lambda text: shape.fullmatch(text) and abs(float(text)) <= highest)


def whole(field: str, highest: int) -> Rule:
    return figure(field, r"\d+", highest, f"a whole number from 0 to {highest}")


def decimal(field: str, highest: int) -> Rule:
    return figure(field, r"\d+(\.\d+)?", highest, f"a number from 0 to {highest}")


def text(field: str) -> Rule:
    return like(field, r"[!-~]([ -~]*[!-~])?", "printable text, or 0 if there is none")


def flag(field: str) -> Rule:
    return one_of(field, "0", "1")


def hexadecimal(field: str) -> Rule:
    return like(field, r"[0-9A-Fa-f]{1,9}", "a hexadecimal number")


def optional(rule: Rule) -> Rule:
    return replace(rule, optional=True)


def landmark(rule: Rule) -> Rule:
    return replace(rule, weight=4 * _USUAL_WEIGHT)


def often_dropped(rule: Rule) -> Rule:
    return replace(rule, weight=_USUAL_WEIGHT // 2)


def moment(field: str, form: str) -> Rule:
    """A real date, time or both, written as `form`; zeros stand for none."""
    shape = re.compile(re.sub("[DMYhms]", "[0-9]", form))

    def accepts(value: str) -> bool:
        parts = (["010120"] if "D" not in form else []) + [value]
        parts += ["000000"] if "h" not in form else []
        return bool(shape.fullmatch(value) and (not value.strip("0 ") or read_time(parts, "utc")))

    return Rule(field, f"a real value written as {form}, or zeros", accepts)


IMEI = landmark(like("IMEI", r"\d{15}", "15 digits"))
NORTH_SOUTH = landmark(one_of("Latitude direction", "N", "S"))
EAST_WEST = landmark(one_of("Longitude direction", "E", "W"))
MCC = like("MCC", r"\d{3}|0", "three digits")


def list_faults(rules: Sequence[Rule], fields: Sequence[str]) -> list[Fault]:
    """The fewest faults that explain the fields, so that one lost field is one fault."""
    fields = fields[:_MAX_FIELDS]
    if len(fields) == len(rules):
        pairs = zip(rules, fields, strict=True)
        wrong = [rule.fault(value) for rule, value in pairs if not rule.accepts(value)]
        if len(wrong) <= 2:
            return wrong
    return list(_cheapest_alignment(rules, fields))


def _cheapest_alignment(rules: Sequence[Rule], fields: Sequence[str]) -> tuple[Fault, ...]:
    """An edit distance: best[n] explains the first n fields by the rules taken so far."""
    early = ("Header", "A field comes before the header.")
    best = [(_USUAL_WEIGHT * n, (early,) * n) for n in range(len(fields) + 1)]
    for rule in rules:
        missing = None if rule.optional else (rule.field, MISSING)
        extra = (rule.field, "A field that the protocol does not have follows this one.")
        row = [_plus(best[0], missing, rule.weight + 1)]
        for n, value in enumerate(fields):
            ways = (
                _plus(row[n], extra, _USUAL_WEIGHT),
                _plus(best[n + 1], missing, rule.weight + 1),
                _plus(best[n], None if rule.accepts(value) else rule.fault(value), rule.weight),
            )
            row.append(min(ways, key=itemgetter(0)))
        best = row
    return best[-1][1]


def _plus(so_far: _Explanation, fault: Fault | None, weight: int) -> _Explanation:
    return (so_far[0] + weight, (*so_far[1], fault)) if fault else so_far
