"""What every PDF shares: the house style, and text in any Indian script."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from itertools import groupby
from typing import Any, Literal

from fontTools.ttLib import TTFont  # type: ignore[import-untyped,unused-ignore]
from fpdf import FPDF
from fpdf.line_break import Fragment

Colour = tuple[int, int, int]
BLUE, GREY, BLACK, RULE = (31, 95, 168), (83, 97, 114), (22, 32, 44), (213, 219, 227)
MARGIN_MM = 20
LABEL_MM = 52
LINE_MM_PER_POINT = 0.6

LATIN = "NotoSans"
# Bengali's script is Assamese's too, and Arabic's is Urdu's, Kashmiri's and Sindhi's.
SCRIPTS = "Devanagari Bengali Gurmukhi Gujarati Oriya Tamil Telugu Kannada Malayalam Arabic"
FONTS = (LATIN, *(LATIN + script for script in SCRIPTS.split()))
JOINERS = "\u200c\u200d"
# Controls, and the marks that would turn the rest of a line round.
UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff]")


def _path_of(font: str) -> str:
    return str(files("manimgx_fonts") / f"{font}[wght].ttf")


@cache
def _characters_of(font: str) -> frozenset[str]:
    with TTFont(_path_of(font), lazy=True) as opened:
        return frozenset(map(chr, opened.getBestCmap()))


def _font_for(character: str) -> str | None:
    return next((font for font in FONTS if character in _characters_of(font)), None)


def legible(text: object) -> str:
    """On one line. A character that no font has is spelt as its code, so that it is not lost."""
    line = " ".join(UNPRINTABLE.sub(" ", unicodedata.normalize("NFC", str(text))).split())
    if line.isascii():
        return line
    return "".join(char if _font_for(char) else f"[U+{ord(char):04X}]" for char in line)


def _fonts_along(text: str) -> Iterator[str]:
    """Marks and joiners stay with their letter: shaping cannot reach across a change of font."""
    font = LATIN
    for char in text:
        clings = char in JOINERS or unicodedata.category(char)[0] == "M" or char in "।॥"
        if not (clings and char in _characters_of(font)):
            font = _font_for(char) or LATIN
        yield font


class Document(FPDF):
    """An A4 document with its first page begun. Write text with `paragraph`, `fact` and `put`."""

    def __init__(
        self, title: str, *, orientation: Literal["P", "L"] = "P", margin_mm: float = MARGIN_MM
    ) -> None:
        super().__init__(orientation, format="A4")
        self.title_text = title
        self.set_title(title)
        self.set_margins(margin_mm, margin_mm)
        self.alias_nb_pages("")
        self.add_font(LATIN, fname=_path_of(LATIN))
        self.set_font(LATIN)
        self.add_page()

    def paragraph(
        self, text: object, size: float = 10, colour: Colour = BLACK, width: float = 0
    ) -> None:
        """Wraps at `width`, or at the right margin, and moves on to the next line."""
        line = self._prepare(text, size, colour)
        height = size * LINE_MM_PER_POINT
        self.multi_cell(width, height, line, align="L", new_x="LMARGIN", new_y="NEXT")

    def heading(self, text: object) -> None:
        self.ln(5)
        self.paragraph(text, 13, BLUE)
        self.set_draw_color(*BLUE)
        self.line(self.l_margin, self.y, self.w - self.r_margin, self.y)
        self.ln(1.5)

    def fact(self, label: object, value: object) -> None:
        if self.will_page_break(11 * LINE_MM_PER_POINT):
            self.add_page()
        top = self.y
        self.paragraph(label, 11, GREY, LABEL_MM)
        self.set_xy(self.l_margin + LABEL_MM, top)
        self.paragraph(value, 11)

    def put(self, x: float, y: float, text: object, size: float, colour: Colour = BLACK) -> None:
        """One line, with its top left corner at that point."""
        line = self._prepare(text, size, colour)
        height = size * LINE_MM_PER_POINT
        if line.isascii():
            # Many times faster than a cell, which counts in a long table.
            self.text(x, y + height / 2 + 0.3 * self.font_size, line)
        else:
            self.set_xy(x - self.c_margin, y)
            self.cell(None, height, line)

    def width_of(self, text: object, size: float) -> float:
        line = self._prepare(text, size)
        if line.isascii():
            return float(self.current_font.get_text_width(line, size, None)[1]) / self.k  # type: ignore[union-attr]
        return self.get_string_width(line)

    def lines_of(self, text: object, size: float, width: float) -> list[str]:
        """As it must be broken to fit the width."""
        if self.width_of(text, size) <= width:
            return [legible(text)]
        line = self._prepare(text, size)
        lines = self.multi_cell(width + 2 * self.c_margin, 1, line, dry_run=True, output="LINES")
        return list(lines)  # type: ignore[arg-type]

    def _prepare(self, text: object, size: float, colour: Colour | None = None) -> str:
        line = legible(text)
        self.set_font_size(size)
        if colour:
            self.set_text_color(*colour)
        self.set_text_shaping(not line.isascii())
        if not line.isascii():
            for font in set(_fonts_along(line)):
                if font.lower() not in self.fonts:
                    self.add_font(font, fname=_path_of(font))
        return line

    def _parse_chars(self, text: str, markdown: bool, **options: Any) -> Iterator[Fragment]:
        # The library's own fallback changes font at every joiner, which breaks Malayalam's chillus.
        pairs = zip(_fonts_along(text), text, strict=True)
        for font, run in groupby(pairs, key=lambda pair: pair[0]):
            state = self._get_current_graphics_state()
            state.font_family, state.current_font = font.lower(), self.fonts[font.lower()]
            yield Fragment([char for _, char in run], state, self.k)
