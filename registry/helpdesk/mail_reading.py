"""Reads an e-mail as mail programs really write it."""

import codecs
import hashlib
import re
from contextlib import suppress
from dataclasses import dataclass
from email import errors, message_from_bytes
from email.header import decode_header
from email.message import Message
from email.utils import parseaddr

import lxml.etree
import lxml.html
from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile
from django.core.validators import validate_email

from ersslink.transport import printable
from registry.uploads import MEGABYTE

LARGEST_MAIL_MB = 30
LONGEST_PART_CHARACTERS = 500_000
MOST_PARTS = 200
MESSAGE_ID = re.compile(r"<([!-;=?-~]{1,250})>")
BLOCKS = ("p", "div", "br", "tr", "li", "h1", "h2", "h3", "blockquote")
# Where a mail program begins its copy of the mail being answered.
QUOTE_OPENING = re.compile(
    r"^(On .{1,200}(\n.{0,200})?wrote:|-+ ?Original Message ?-+|From: .+\n+(Sent|Date): .+)$", re.M
)


@dataclass(frozen=True)
class Mail:
    name: str
    # Whatever the sender chose to write, and empty if it is not an address.
    address: str
    subject: str
    text: str
    files: list["ContentFile[bytes]"]
    id: str
    answers: list[str]
    is_automatic: bool
    digest: str

    @property
    def new_text(self) -> str:
        """Without the quoted mail, unless nothing else is there."""
        lines = QUOTE_OPENING.split(self.text)[0].splitlines()
        return "\n".join(line for line in lines if not line.startswith(">")).strip() or self.text


def read_mail(raw: bytes) -> Mail:
    if len(raw) > LARGEST_MAIL_MB * MEGABYTE:
        raise ValidationError(f"The mail is larger than {LARGEST_MAIL_MB} MB.")
    try:
        # The older parser, as the newer one raises on headers that are common in the wild.
        message = message_from_bytes(raw.removeprefix(codecs.BOM_UTF8))
        parts = [part for part in message.walk() if not part.is_multipart()][:MOST_PARTS]
    except RecursionError:
        raise ValidationError("The mail's parts are nested too deeply.") from None
    if not message.keys():
        raise ValidationError("This is not an e-mail: it has no headers.")
    name, address = parseaddr(_header(message, "From"))
    bodies = [part for part in parts if _is_body(part)]
    text, subject = _text(bodies), printable(_words(_header(message, "Subject")), 1000)
    files = [_file(part) for part in parts if part not in bodies]
    own_id = "".join(MESSAGE_ID.findall(_header(message, "Message-ID"))[:1])
    answers = f"{_header(message, 'References')} {_header(message, 'In-Reply-To')}"
    content = [own_id or _header(message, "Date"), address, subject, text]
    content += [f"{file.name} {file.size}" for file in files]
    return Mail(
        name=printable(_words(name), 150),
        address=_usable(address),
        subject=" ".join(subject.split()),
        text=text,
        files=files,
        id=own_id,
        answers=MESSAGE_ID.findall(answers)[-20:],
        is_automatic=_is_automatic(message, address),
        digest=hashlib.sha256(repr(content).encode()).hexdigest(),
    )


def _header(message: Message, name: str) -> str:
    found = (value for key, value in message.raw_items() if key.lower() == name.lower())
    unfolded = " ".join(next(found, "")[-5000:].split())
    return _decode(unfolded.encode("ascii", "surrogateescape"), None)


def _words(header: str) -> str:
    """Undoes =?utf-8?...?= words."""
    try:
        return "".join(
            chunk if isinstance(chunk, str) else _decode(chunk, charset or "raw-unicode-escape")
            for chunk, charset in decode_header(header)
        )
    except errors.HeaderParseError:
        return header


def _decode(raw: bytes, charset: str | None) -> str:
    """A stated character set is often unknown or wrong, and Latin-1 means Windows-1252."""
    stated = None if charset in ("iso-8859-1", "latin1") else charset
    for name in filter(None, (stated, "utf-8")):
        with suppress(LookupError, ValueError):
            return raw.decode(name)
    return raw.decode("cp1252", "replace")


def _usable(address: str) -> str:
    try:
        validate_email(address)
    except ValidationError:
        return ""
    return address.lower() if len(address) <= 254 and address.isprintable() else ""


def _is_automatic(message: Message, address: str) -> bool:
    return (
        _header(message, "Auto-Submitted").lower().partition(";")[0].strip() not in ("", "no")
        or _header(message, "Precedence").lower() in ("bulk", "junk", "auto_reply")
        or _header(message, "Return-Path") == "<>"
        or any(name in message for name in ("X-Autoreply", "X-Autorespond"))
        or message.get_content_type() == "multipart/report"
        or address.lower().startswith("mailer-daemon@")
    )


def _is_body(part: Message) -> bool:
    is_text = part.get_content_type() in ("text/plain", "text/html")
    # A multipart whose boundary is broken is better read raw than lost.
    is_text = is_text or part.get_content_maintype() == "multipart"
    return is_text and part.get_content_disposition() != "attachment"


def _content(part: Message) -> bytes:
    content = part.get_payload(decode=True)
    return content if isinstance(content, bytes) else b""


def _file(part: Message) -> "ContentFile[bytes]":
    name = printable(_words(part.get_filename() or ""), 100)
    return ContentFile(_content(part), name=name or "unnamed")


def _text(bodies: list[Message]) -> str:
    plain: list[str] = []
    html: list[str] = []
    for part in bodies:
        text = _decode(_content(part), part.get_content_charset())[:LONGEST_PART_CHARACTERS]
        (html if part.get_content_subtype() == "html" else plain).append(text)
    text = "\n".join(plain).strip() or "\n".join(map(_without_markup, html))
    # PostgreSQL takes neither NUL nor half a surrogate pair.
    text = re.sub("[\x00-\x08\ud800-\udfff]", "", text)
    return re.sub(r"\n{3,}", "\n\n", "\n".join(map(str.strip, text.splitlines()))).strip()


def _without_markup(html: str) -> str:
    source = re.sub(r"[\s\x00-\x1f\ufffe\uffff]+", " ", html).encode(errors="replace")
    try:
        page = lxml.html.document_fromstring(source, lxml.html.HTMLParser(encoding="utf-8"))
    except lxml.etree.LxmlError:
        return ""
    lxml.etree.strip_elements(page, "head", "script", "style", with_tail=False)
    words = []
    for event, element in lxml.etree.iterwalk(page, events=("start", "end", "comment")):
        gap = "\n" if element.tag in BLOCKS else " " if element.tag in ("td", "th") else ""
        if event == "start":
            words += ["" if element.tag == "br" else gap, element.text or ""]
        else:
            words += [gap, element.tail or ""]
    return "".join(words)
