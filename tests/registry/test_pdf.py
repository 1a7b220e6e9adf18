import io

import pytest
from pypdf import PdfReader

from registry.pdf import Document, legible


def page_with(text):
    pdf = Document("Test")
    pdf.paragraph(text)
    return pdf, PdfReader(io.BytesIO(pdf.output())).pages[0]


@pytest.mark.parametrize(
    ("script", "letters"),
    [
        ("Devanagari", "क्ष"),
        ("Bengali", "ক্ষ"),
        ("Gurmukhi", "ਪ੍ਰ"),
        ("Gujarati", "ક્ષ"),
        ("Oriya", "କ୍ଷ"),
        ("Tamil", "க்ஷ"),
        ("Telugu", "క్ష"),
        ("Kannada", "ಕ್ಷ"),
        ("Malayalam", "ക്ഷ"),
        ("Malayalam", "ന്\u200d"),
        ("Arabic", "لا"),
    ],
)
def test_letters_join_in_their_own_font_after_latin_ones(script, letters):
    pdf, page = page_with(f"A {letters}")
    fonts = [font["/BaseFont"] for font in page["/Resources"]["/Font"].values()]
    assert any(script in name for name in fonts)
    # Once they are joined, the second letter's own glyph is not drawn.
    font = pdf.fonts[f"notosans{script.lower()}"]
    drawn = {glyph.glyph_id for glyph, _ in font.subset.items() if glyph}
    assert drawn
    assert font.glyph_ids[ord(letters[1])] not in drawn


def test_a_letter_that_no_font_has_is_spelt_out():
    assert "[U+ABC3]a" in page_with("\uabc3a")[1].extract_text()


def test_controls_cannot_break_or_reverse_a_line():
    assert legible("a\r\nb\x00c\u202ed") == "a b c d"
