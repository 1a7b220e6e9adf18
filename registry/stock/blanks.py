"""Empty sheets to fill in."""

import io
from collections.abc import Sequence

from django.http import FileResponse
from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from registry.sheets import Column

TEXT_FORMAT = "@"


def blank_sheet(columns: Sequence[Column], name: str) -> FileResponse:
    titles = [column.title for column in columns]
    content = _workbook(titles) if name.endswith(".xlsx") else f"{','.join(titles)}\r\n".encode()
    return FileResponse(io.BytesIO(content), as_attachment=True, filename=name)


def _workbook(titles: list[str]) -> bytes:
    book, saved = Workbook(), io.BytesIO()
    sheet = book.worksheets[0]
    sheet.append(titles)
    sheet.freeze_panes = "A2"
    for place, cell in enumerate(sheet[1], 1):
        cell.font = Font(bold=True)
        # As text, a long number keeps all its digits.
        column = sheet.column_dimensions[get_column_letter(place)]
        column.number_format, column.width = TEXT_FORMAT, 24
    book.save(saved)
    return saved.getvalue()
