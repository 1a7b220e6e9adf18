"""Text with separators, in whatever encoding it was saved."""

import codecs
import csv
import io
import re
from collections.abc import Iterator

from django.core.exceptions import ValidationError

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
# It comes out as a line of its own unless an open quotation mark swallows it.
_END = "\uffff"


def decode(content: bytes) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be guessed."""
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    start = content[:400]
    if not encoding and start.count(0) > len(start) // 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text, notes = content.decode(encoding or "utf-8"), []
    except UnicodeDecodeError:
        if encoding:
            raise ValidationError("The file's text is damaged. Save it again as CSV.") from None
        text, notes = content.decode("cp1252", "replace"), [GUESSED_ENCODING]
    # Some programs pad a file, or end it with Ctrl-Z.
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise ValidationError("This is not a CSV or XLSX file.")
    return text, notes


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
