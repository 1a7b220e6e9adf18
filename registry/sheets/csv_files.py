"""Text with separators, in whatever encoding it was saved."""

import codecs
import csv
import io
import re
from collections.abc import Iterator

from django.core.exceptions import ValidationError

from registry.sheets.cells import UNREADABLE

SEPARATORS = ",;\t|"
GUESSED_ENCODING = "The file is not Unicode, so it was read as Windows-1252. Check any accents."

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.I)
# Western text never has so many accents in a row.
_OTHER_SCRIPT = re.compile(r"[^\x00-\x7f\xa0]{4,}")
# It comes out as a line of its own unless an open quotation mark swallows it.
_END = "\uffff"


def decode(content: bytes) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be guessed."""
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    start = content[:400]
    if not encoding and start.count(0) > len(start) // 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    notes: list[str] = []
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise ValidationError("The file's text is damaged. Save it again as CSV.") from None
        text, notes = _guess(content)
    # Some programs pad a file, or end it with Ctrl-Z.
    return text.rstrip("\0\x1a").replace("\0", UNREADABLE), notes


def _guess(content: bytes) -> tuple[str, list[str]]:
    """What cannot be told is marked, which refuses its row if it is in a column that is read."""
    as_utf8 = content.decode("utf-8", "replace")
    lost = as_utf8.count(UNREADABLE)
    if len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) - lost > lost:
        return as_utf8, []
    return _OTHER_SCRIPT.sub(UNREADABLE, content.decode("cp1252", "replace")), [GUESSED_ENCODING]


def separators_of(text: str) -> str:
    declared = _SEP_LINE.match(text)
    return declared[1] if declared and declared[1] not in '"\r' else SEPARATORS


def lines_of(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    source = io.StringIO(f"{text}\n{_END}", newline=None)
    reader = csv.reader(source, delimiter=separator, skipinitialspace=separator != " ")
    number = 1
    try:
        for cells in reader:
            if cells == [_END]:
                return
            if reader.line_num > number and _has_swallowed_rows(cells, separator):
                break
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        pass
    raise ValidationError(
        f"Row {number}: a quotation mark is opened and not closed, or a cell is far too long."
    )


def _has_swallowed_rows(cells: list[str], separator: str) -> bool:
    """A cell may have several lines, but not as many separators after a break as a row has."""
    later_lines = [cell.partition("\n")[2] for cell in cells]
    return any(
        _END in lines or lines.count(separator) >= max(len(cells) - 1, 3) for lines in later_lines
    )
