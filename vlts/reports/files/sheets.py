"""CSV and XLSX, in which text stays text."""

import csv
import io
import re
from typing import IO, Any

from django.utils.translation import gettext as _
from openpyxl import Workbook
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from registry.days import IST
from vlts.reports.columns import Column, Kind, Row
from vlts.reports.files.content import Content

CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]")
FORMULA_SIGNS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")
# What a spreadsheet would take for a number or a date, and so round or rewrite.
NUMERIC = re.compile(r"[0-9][0-9 .,:/Ee+-]*")
# XLSX's own way to write any character.
ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
WIDTHS = {Kind.TEXT: 22, Kind.TIME: 20}


def _plain(text: str) -> str:
    return CONTROLS.sub(" ", text).strip()


def _csv_text(text: str) -> str:
    text = _plain(text)
    if text.startswith(FORMULA_SIGNS):
        return f"'{text}"
    # The tab cannot be seen, and stops an IMEI from turning into 8.61E+14.
    return f"{text}\t" if NUMERIC.fullmatch(text) else text


def write_csv(content: Content, file: IO[bytes]) -> None:
    # Without the byte-order mark, Excel reads Indian scripts as Western letters.
    text = io.TextIOWrapper(file, "utf-8-sig", newline="")  # type: ignore[type-var,unused-ignore]
    # Quoted throughout, so that a reader who splits at semicolons finds no formula either.
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerow(column.heading for column in content.columns)
    readers = [(column.text_in, column.kind is Kind.TEXT) for column in content.columns]
    for row in content.rows:
        writer.writerow(
            [_csv_text(read(row)) if is_text else read(row) for read, is_text in readers]
        )
    text.detach()


def write_xlsx(content: Content, file: IO[bytes]) -> None:
    book = Workbook(write_only=True)
    sheet, about = book.create_sheet(_("Report")), book.create_sheet(_("About"))
    sheet.freeze_panes = "A2"
    headings = [_text_cell(sheet, column.heading) for column in content.columns]
    for number, (column, cell) in enumerate(zip(content.columns, headings, strict=True), 1):
        cell.font = Font(bold=True)
        width = max(WIDTHS.get(column.kind, 12), len(column.heading) + 2)
        sheet.column_dimensions[get_column_letter(number)].width = width
    sheet.append(headings)
    for row in content.rows:
        sheet.append([_cell(sheet, column, row) for column in content.columns])
    for note in (content.title, *content.notes):
        about.append([_text_cell(about, note)])
    book.save(file)


def _cell(sheet: Any, column: Column, row: Row) -> Any:
    if (value := column.value_in(row)) is None:
        return None
    if column.kind is Kind.TEXT:
        return _text_cell(sheet, column.text_in(row))
    if column.kind is Kind.TIME:
        return value.astimezone(IST).replace(tzinfo=None, microsecond=0)
    return value


def _text_cell(sheet: Any, text: str) -> Cell:
    cell = WriteOnlyCell(sheet, ESCAPE.sub("_x005F_", _plain(text)))
    # Otherwise "=..." is stored as a formula. The format keeps it text when it is edited too.
    cell.data_type, cell.number_format = "s", "@"
    return cell
