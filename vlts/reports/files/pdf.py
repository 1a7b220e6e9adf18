"""A report on paper: its notes, its chart, and its table with headings on every page."""

from collections.abc import Sequence
from itertools import chain, islice
from typing import IO

from django.utils.translation import gettext as _

from registry.pdf import BLACK, BLUE, GREY, LINE_MM_PER_POINT, RULE, Colour, Document
from vlts.reports.charts import Chart
from vlts.reports.columns import Column
from vlts.reports.files.content import Content

MARGIN_MM, PADDING_MM = 12, 1.2
SIZE = 7.5
LINE_MM = SIZE * LINE_MM_PER_POINT
CHART_MM, MM_PER_PIXEL = 180, 0.24
# They differ in lightness, for a printer without colour.
SERIES: tuple[Colour, ...] = (BLUE, (240, 178, 84), (120, 128, 138))
ROWS_MEASURED = 200


def write_pdf(content: Content, file: IO[bytes]) -> None:
    pdf = Document(content.title, orientation="L", margin_mm=MARGIN_MM)
    pdf.paragraph(content.title, 18, BLUE)
    for note in content.notes:
        pdf.paragraph(note, 8, GREY)
    pdf.set_auto_page_break(False)
    if (chart := content.chart()) and not chart.is_empty:
        _draw(pdf, chart)
    pdf.ln(3)
    rows = ([column.text_in(row) for column in content.columns] for row in content.rows)
    first = list(islice(rows, ROWS_MEASURED))
    table = _Table(pdf, content.columns, first)
    for cells in chain(first, rows):
        table.add(cells)
    if not first:
        pdf.put(MARGIN_MM + PADDING_MM, pdf.y + 2, _("Nothing matches."), 9, GREY)
    file.write(pdf.output())


class _Table:
    def __init__(self, pdf: Document, columns: Sequence[Column], sample: list[list[str]]) -> None:
        self.pdf, self.columns = pdf, columns
        wanted = [
            2 * PADDING_MM
            + max(
                pdf.width_of(text, SIZE) + 0.1
                for text in (*column.heading.split(), *(row[index] for row in sample))
            )
            for index, column in enumerate(columns)
        ]
        self.widths = _fit(wanted, pdf.epw)
        self._number_page()
        if pdf.y > pdf.h - MARGIN_MM - 5 * LINE_MM:
            self._turn_page()
        else:
            self._head()

    def add(self, cells: list[str]) -> None:
        broken = self._break(cells)
        if self.pdf.y + max(map(len, broken)) * LINE_MM > self.pdf.h - MARGIN_MM:
            self._turn_page()
        self._print(broken, BLACK, RULE)

    def _turn_page(self) -> None:
        self.pdf.add_page()
        self._number_page()
        self._head()

    def _number_page(self) -> None:
        pdf, top = self.pdf, self.pdf.y
        footer = _("%(title)s, page %(page)d") % {"title": pdf.title_text, "page": pdf.page}
        pdf.put(MARGIN_MM, pdf.h - MARGIN_MM + 2, footer, SIZE, GREY)
        pdf.set_y(top)

    def _head(self) -> None:
        self._print(self._break([column.heading for column in self.columns]), BLUE, BLUE)

    def _break(self, cells: list[str]) -> list[list[str]]:
        return [
            self.pdf.lines_of(text, SIZE, width - 2 * PADDING_MM)
            for text, width in zip(cells, self.widths, strict=True)
        ]

    def _print(self, cells: list[list[str]], colour: Colour, rule: Colour) -> None:
        pdf, left, top = self.pdf, float(MARGIN_MM), self.pdf.y
        for lines, column, width in zip(cells, self.columns, self.widths, strict=True):
            for number, line in enumerate(lines):
                indent = PADDING_MM
                if column.is_figure:
                    indent = width - PADDING_MM - pdf.width_of(line, SIZE)
                pdf.put(left + indent, top + number * LINE_MM, line, SIZE, colour)
            left += width
        pdf.set_y(top + max(map(len, cells)) * LINE_MM + 0.6)
        pdf.set_draw_color(*rule)
        pdf.line(MARGIN_MM, pdf.y - 0.3, left, pdf.y - 0.3)


def _fit(wanted: list[float], room: float) -> list[float]:
    """Spare room is shared out. If there is none, only the widest columns give way."""
    if sum(wanted) <= room:
        return [width + (room - sum(wanted)) / len(wanted) for width in wanted]
    widest = room
    for served, width in enumerate(sorted(wanted)):
        widest = room / (len(wanted) - served)
        if width > widest:
            break
        room -= width
    return [min(width, widest) for width in wanted]


def _draw(pdf: Document, chart: Chart) -> None:
    pdf.ln(2)
    pdf.paragraph(chart.title, 10, BLUE)
    top, left = pdf.y, MARGIN_MM + PADDING_MM
    across = CHART_MM / 100
    pdf.set_draw_color(*RULE)
    for y in chart.drawing.rules:
        pdf.line(left, top + y * MM_PER_PIXEL, left + CHART_MM, top + y * MM_PER_PIXEL)
    for bar in chart.drawing.bars:
        pdf.set_fill_color(*SERIES[bar.series])
        corner = left + bar.x * across, top + bar.y * MM_PER_PIXEL
        pdf.rect(*corner, bar.width * across, bar.height * MM_PER_PIXEL, "F")
    for label in chart.drawing.labels:
        back = {"start": 0, "middle": 0.5, "end": 1}[label.anchor] * pdf.width_of(label.text, SIZE)
        x, y = left + label.x * across - back, top + label.y * MM_PER_PIXEL - 0.7 * LINE_MM
        pdf.put(x, y, label.text, SIZE)
    for index, name in enumerate(chart.series):
        x, y = left + CHART_MM + 10, top + (index + 0.5) * LINE_MM * 1.3
        pdf.set_fill_color(*SERIES[index])
        pdf.rect(x, y + 0.7, 3, 3, "F")
        pdf.put(x + 5, y, name, SIZE)
    pdf.set_y(top + chart.drawing.height * MM_PER_PIXEL)
