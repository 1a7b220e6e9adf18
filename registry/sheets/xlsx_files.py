"""Excel workbooks, with each cell as the text that it stands for."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from itertools import repeat
from typing import Any

from django.core.exceptions import ValidationError
from openpyxl import load_workbook

from registry.sheets.cells import EXACT_DIGITS
from registry.sheets.limits import LARGEST_UNZIPPED_BYTES, MEGABYTE, MOST_COLUMNS, MOST_WORKSHEETS

# A formula whose result is empty text is marked t="str", and is not one of these.
_UNCALCULATED = re.compile(
    rb"<c (?![^<>]*t=\"str\")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>|</c>)"
)

# It remarks on every feature of a workbook that it would drop on saving, which is never done here.
warnings.filterwarnings("ignore", module=r"openpyxl\.")


def worksheets_of(content: bytes) -> dict[str, Iterator[tuple[int, list[str]]]]:
    """The visible ones, by name."""
    with _refusing_damage():
        has_bare_formulas = _inspect(content)
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        typed = load_workbook(io.BytesIO(content), read_only=True) if has_bare_formulas else None
    if len(book.worksheets) > MOST_WORKSHEETS:
        raise ValidationError(f"The workbook has more than {MOST_WORKSHEETS} sheets.")
    return {
        sheet.title: _lines_of(sheet, typed[sheet.title] if typed else None)
        for sheet in book.worksheets
        if sheet.sheet_state == "visible"
    }


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except ValidationError:
        raise
    # openpyxl has no error of its own: a damaged file raises whatever it happens to run into.
    except Exception as error:
        raise ValidationError(
            "This is not an XLSX workbook, or it is damaged. Save it again as XLSX or CSV."
        ) from error


def _inspect(content: bytes) -> bool:
    """Checks the size, and says whether some formula was saved without its result."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # zipfile reads no more of a part than the size that it declares.
        if sum(part.file_size for part in archive.infolist()) > LARGEST_UNZIPPED_BYTES:
            raise ValidationError(
                f"The workbook unzips to more than {LARGEST_UNZIPPED_BYTES // MEGABYTE} MB. "
                "Split it, or save it as CSV."
            )
        sheets = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
        return any(_UNCALCULATED.search(archive.read(name)) for name in sheets)


def _lines_of(sheet: Any, as_typed: Any) -> Iterator[tuple[int, list[str]]]:
    with _refusing_damage():
        typed_rows = _rows_of(as_typed) if as_typed else repeat(())
        for number, (row, typed) in enumerate(zip(_rows_of(sheet), typed_rows, strict=False), 1):
            if typed:
                row = [_either(*pair) for pair in zip(row, typed, strict=False)]
            yield number, [text_of(value) for value in row[:MOST_COLUMNS]]


def _rows_of(sheet: Any) -> Any:
    # Some programs declare a smaller sheet than they write.
    sheet.reset_dimensions()
    return sheet.iter_rows(values_only=True)


def _either(result: object, formula: object) -> object:
    if result is not None or formula is None:
        return result
    return formula if re.fullmatch(r'="[^"]*"', str(formula)) else "#FORMULA!"


def text_of(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, float) and value.is_integer():
        return str(int(value)) if abs(value) < 10**EXACT_DIGITS else f"{value:.5E}"
    return str(value)
