"""A frame's signature: one character for the look of each field, whatever its digits are.

Layouts are found by matching patterns against the signature, never against values. So two
frames that look alike have the same layout, and remembering one cannot change a result.
"""

import re
import string
from collections.abc import Iterable
from functools import lru_cache

# The index of each field that has been recognised, by its role.
Places = dict[str, int]

# A frame's shape has every digit as 9 and every letter in upper case.
SHAPE = bytes.maketrans(
    (string.digits + string.ascii_lowercase).encode(), ("9" * 10 + string.ascii_uppercase).encode()
)

_LOOKS = {
    "I": rb"9{15}",  # an IMEI
    "1": rb"9",
    "2": rb"99",
    "3": rb"999",
    "4": rb"9999",
    "6": rb"9{6}",
    "8": rb"9{8}",
    "S": rb"9{12}|9{14}|(?:9{6}|9{8}|9{1,4}[/.-]99?[/.-]9{1,4})[ T_-]+(?:9{6}|99?:99?:99?)Z?",
    "D": rb"9{1,4}[/-]99?[/-]9{1,4}",  # a punctuated date
    "T": rb"99?:99?:99?",  # a punctuated time
    "n": rb"[-+]?9{1,24}",  # any other whole number
    "d": rb"[-+]?9{1,24}\.9{0,24}",  # a decimal number
    "x": rb"[X.-]*|[9.X]*X[9.X]*",  # empty, or a placeholder for a number
    "N": rb"[NS]",
    "E": rb"[EW]",
    "L": rb"[LH]",  # live or history
    "A": rb"[AV]",  # a valid or void fix
    "a": rb"[A-Z]",
    "M": rb"NM|SP",  # a normal or stored emergency message
    "R": rb"EMR|SEM",
    "u": rb"[A-Z]{2}",  # perhaps a packet type
    "Y": rb"9+\.9+ ?[NS]",  # a latitude joined to its hemisphere
    "X": rb"9+\.9+ ?[EW]",
    "Z": rb"9+\.9+ ?[NS] ?9+\.9+ ?[EW]",
}
WORD = "w"
NUMBERS = "123468nd"
LETTERS = "NELAa"

_SYMBOLS = " " + "".join(_LOOKS)
_LOOK = re.compile(b"|".join(b"(%b)" % pattern for pattern in _LOOKS.values()))
_LONGEST_FIELD = 64


@lru_cache(maxsize=16384)
def _look_of(shape: bytes) -> str:
    found = _LOOK.fullmatch(shape.strip(b' \t\0"'))
    return _SYMBOLS[found.lastindex or 0] if found else WORD


def signature_of(shapes: list[bytes]) -> str:
    """The signature of a frame, from the shapes of its fields."""
    return "".join([_look_of(s) if len(s) <= _LONGEST_FIELD else WORD for s in shapes])


def first_match(patterns: Iterable[re.Pattern[str]], signature: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.search(signature) for pattern in patterns)), None)


def places_in(found: re.Match[str] | None) -> Places:
    """Where each named group of a match against a signature lies."""
    if not found:
        return {}
    return {name: found.start(name) for name, text in found.groupdict().items() if text}
