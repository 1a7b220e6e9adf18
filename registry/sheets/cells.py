"""Undoes what typing and spreadsheets do to a cell, and spots what cannot be undone."""

import re
import unicodedata
from collections.abc import Callable, Mapping

from django.core.exceptions import ValidationError
from stdnum import luhn

from registry.sheets.columns import Doubt

# Excel writes a number in short from this many digits on.
SHORTENED_FROM = 12
# A spreadsheet's number holds no more digits than this.
EXACT_DIGITS = 15
UNREADABLE = "\ufffd"
RETYPE = "Format the column as text and enter it again from the source."

_ALREADY_TIDY = re.compile(r"[\w/.-]+(?: [\w/.-]+)*", re.A)
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_WRAPPED = re.compile(r"""=?"([^"]*)"|'([^']*)'|['\u2018\u2019`](.*)""")
_DASHES = re.compile("[\u2010-\u2015\u2212]")
_PLACEHOLDERS = {"-", "--", "\u2013", "\u2014", "na", "n/a", "n.a.", "nil", "null", "none"}
_SCIENTIFIC = re.compile(r"(\d)(?:[.,](\d+))?E\+?(\d{1,3})", re.I)
_GROUPED = re.compile(r"\d{1,3}(?:([,.'\u2019])\d{2,3}(?:\1\d{2,3})*\1\d{3})")


def tidy(cell: str) -> str:
    if _ALREADY_TIDY.fullmatch(cell):
        return cell
    plain = " ".join(_CONTROL.sub(" ", _INVISIBLE.sub("", cell)).split())
    if wrapped := _WRAPPED.fullmatch(plain):
        plain = wrapped[wrapped.lastindex or 0].strip()
    return unicodedata.normalize("NFC", plain)


def is_blank(cell: str) -> bool:
    return not cell or cell.lower() in _PLACEHOLDERS


def in_ascii(cell: str) -> str:
    """Digits of any script, and dashes of any length, as the plain ones."""
    if cell.isascii():
        return cell
    plain = _DASHES.sub("-", unicodedata.normalize("NFKC", cell))
    return re.sub(r"\d", lambda digit: str(int(digit[0])), plain)


def text(longest: int) -> Callable[[str], str]:
    def clean(cell: str) -> str:
        if len(cell) > longest:
            raise ValidationError(f"It is longer than {longest} characters.")
        if "+" in cell and _SCIENTIFIC.fullmatch(cell):
            return _written_out(cell)
        return cell

    return clean


def digits(clean: Callable[[str], str]) -> Callable[[str], str]:
    """Wraps the cleaner of an identifier that a spreadsheet may have taken for a number."""

    def unformatted(cell: str) -> str:
        cell = in_ascii(cell)
        if not cell.isdigit():
            cell = re.sub(r"(?<=\d)[.,]0{1,2}$", "", _written_out(cell))
            if _GROUPED.fullmatch(cell):
                cell = re.sub(r"\D", "", cell)
        return clean(cell)

    return unformatted


def _written_out(cell: str) -> str:
    if not (short := _SCIENTIFIC.fullmatch(cell)):
        return cell
    kept = short[1] + (short[2] or "")
    # Zeros at the end may be no more than the cell's format.
    if len(kept) == int(short[3]) + 1 <= EXACT_DIGITS and not kept.endswith("000"):
        return kept
    raise ValidationError(
        f"A spreadsheet turned it into scientific notation, and digits are lost. {RETYPE}"
    )


def lost_tails(kept: int) -> Doubt:
    """Distrusts a long number with only zeros after its first `kept` digits: it was rounded."""

    def doubt(cells: Mapping[int, str]) -> dict[int, str]:
        plain = {row: cell.partition(".")[0] for row, cell in cells.items()}
        numbers = {row: cell for row, cell in plain.items() if re.fullmatch(r"[0-9]{1,30}", cell)}
        shortest = max(SHORTENED_FROM, kept + 3)
        rounded = {
            row: cell
            for row, cell in numbers.items()
            if len(cell) >= shortest and not cell[kept:].strip("0")
        }
        whole = {int(cell) for row, cell in numbers.items() if row not in rounded}

        def is_chance(cell: str) -> bool:
            # In a large batch some do end in zeros: within a run, or with a sound check digit.
            in_a_run = any(int(cell) + step in whole for step in range(-19, 20))
            return in_a_run or (len(whole) > 100 * len(rounded) and luhn.is_valid(cell))

        cause = (
            f"It ends in zeros, as when a spreadsheet has lost its last digits. {RETYPE} "
            "If it really ends so, type a hyphen before the zeros."
        )
        return {row: cause for row, cell in rounded.items() if not is_chance(cell)}

    return doubt
