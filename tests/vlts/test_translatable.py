"""No template may show words that a catalogue cannot reach."""

import re
from html.parser import HTMLParser
from pathlib import Path

import pytest
from django.template.base import Lexer, TokenType
from django.template.loader import get_template

TEMPLATES = Path(__file__).parents[2] / "templates"
PAGES = [
    name
    for name in sorted(str(path.relative_to(TEMPLATES)) for path in TEMPLATES.rglob("*.html"))
    if "sandbox" not in name
]
# Names and units that are written the same in every language.
SAME_EVERYWHERE = re.compile(
    r"\b(IMEI|e?SIM|SMS|KYC|GST|IST|ERSS|VAHAN|VLTS|TCP|HTTP POST|SHA-256|CSV|XLSX|PDF|km/h)\b"
)
WORD = re.compile(r"[A-Za-z]{2}")
READ_ATTRIBUTES = {"title", "placeholder", "aria-label", "alt", "data-label", "data-prompt"}
VERBATIM_ELEMENTS = {"script", "style", "code", "kbd"}
# Words handed to a filter or an included template, unless as _("...").
ARGUMENT = re.compile(r"""(?:\|(?:default|default_if_none|yesno):|\w=(?=.[A-Z]))(["'])(.*?)\1""")


class Reader(HTMLParser):
    def __init__(self):
        super().__init__()
        self.texts, self.verbatim_in = [], None

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        read = READ_ATTRIBUTES | ({"value"} if given.get("type") == "submit" else set())
        self.texts += [value or "" for name, value in attrs if name in read]
        if tag in VERBATIM_ELEMENTS or given.get("translate") == "no":
            self.verbatim_in = self.verbatim_in or tag

    def handle_endtag(self, tag):
        if tag == self.verbatim_in:
            self.verbatim_in = None

    def handle_data(self, data):
        if not self.verbatim_in:
            self.texts.append(data)


def unmarked_in(source):
    reader, skips_to = Reader(), None
    markup = []
    for token in Lexer(source).tokenize():
        if token.token_type == TokenType.TEXT:
            markup.append("" if skips_to else token.contents)
        elif token.token_type != TokenType.COMMENT:
            markup += [" ", *(words for _, words in ARGUMENT.findall(token.contents)), " "]
            reader.texts += re.findall(r"\|(pluralize)", token.contents)
            tag = token.contents.split()[0]
            if tag in ("blocktranslate", "comment"):
                skips_to = f"end{tag}"
            elif token.contents == "block body_class":
                skips_to = "endblock"
            elif tag == skips_to:
                skips_to = None
    reader.feed("".join(markup))
    reader.close()
    return [text.strip() for text in reader.texts if WORD.search(SAME_EVERYWHERE.sub("", text))]


def test_no_template_holds_words_outside_a_translation_tag():
    found = {name: unmarked_in((TEMPLATES / name).read_text()) for name in PAGES}
    assert "base.html" in found
    assert {name: texts for name, texts in found.items() if texts} == {}


def test_every_template_compiles():
    assert all(get_template(name) for name in PAGES)


@pytest.mark.parametrize(
    ("source", "unmarked"),
    [
        ("<p>{% if late %}Late{% endif %}</p>", ["Late"]),
        ("<code>id</code> or none", ["or none"]),
        ('<input placeholder="Any" name="firmware">', ["Any"]),
        ('<input type="submit" value="Import">', ["Import"]),
        ('{{ dealer|default:"None" }}', ["None"]),
        ('{% include "list.html" with heading="Alerts" kind="get" %}', ["Alerts"]),
        ("{{ count|pluralize }}", ["pluralize"]),
        ('<a title="{% translate "Map" %}">{{ dealer|default:_("None") }}</a>', []),
        ("{% blocktranslate %}By <b>{{ dealer }}</b>{% endblocktranslate %} {# Why #}", []),
        ("""<b class="{{ late|yesno:'bad,good' }}">""", []),
        ("IMEI {{ imei }} · {{ speed }} km/h", []),
    ],
)
def test_unmarked_words_are_told_from_marked_ones(source, unmarked):
    assert unmarked_in(source) == unmarked
