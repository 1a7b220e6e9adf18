"""Keeps people out of the logs.

No pattern can tell a name, so text that we did not write is left out. `scrub` is the safety net.
"""

import os
import re
import traceback
from collections.abc import Iterator
from pathlib import PurePath

LONGEST_TEXT = 2000
MOST_FRAMES = 30
# Errors whose words are fixed in the code, or name only the code.
PLAIN_SPOKEN = {"DeliveryError", "JournalError", "SettingError", "ImproperlyConfigured"}
PLAIN_SPOKEN |= {"ImportError", "ModuleNotFoundError", "NameError", "TemplateDoesNotExist"}
# PostgreSQL's words for these name only a column or a table.
MISSING_FROM_SCHEMA = ("42703", "42P01")

PATTERNS = [
    (re.compile(pattern), mark)
    for pattern, mark in [
        (r"\$[A-Za-z0-9]{0,14},.*|vltdata=.*|\b[A-Z]{3}\d{15}.*", "[frame]"),
        (r"\b(\w{1,12}://)(?:[^\s/]*@)?([^\s/?#]*)\S*", r"\1\2"),
        (r"[\w.+-]{1,64}@[\w-]+(?:\.[\w-]+)+", "[email]"),
        (r"(?i)\b(bearer|token|password|secret|key)(\s*[=:]\s*|\s+(?=\S*\d))\S+", r"\1 [secret]"),
        (r"(?<![\d.])-?\d{1,3}\.\d{4,}", "[position]"),
        (r"(?<![\w-])(?=[\w-]*\d)(?=[\w-]*[A-Za-z])[\w-]{20,}", "[secret]"),
        (r"(?i)\b[A-Z]{2}[ -]?\d{1,2}[ -]?[A-Z]{1,3}[ -]?\d{1,4}\b", "[plate]"),
        (r"\b(?:[A-Z]{2}\d{6}|\d{2}BH\d{4}[A-Z]{1,2})\b", "[plate]"),
        (r"\+?\d{10,}|\b\d{5}[ -]\d{5}\b", "[number]"),
    ]
]


def scrub(text: str) -> str:
    text = text[:LONGEST_TEXT]
    for pattern, mark in PATTERNS:
        text = pattern.sub(mark, text)
    return text


def describe_error(error: BaseException) -> str:
    """Its kind, and only such of its words as cannot quote a value."""
    kind = type(error).__name__
    if state := getattr(error, "sqlstate", None):
        diagnosis = getattr(error, "diag", None)
        if state in MISSING_FROM_SCHEMA:
            return f"{kind}: {getattr(diagnosis, 'message_primary', '')}"
        names = (getattr(diagnosis, f"{of}_name", "") for of in ("table", "column", "constraint"))
        return " ".join([f"{kind}: SQLSTATE {state}", *filter(None, names)])
    if isinstance(error, OSError) and error.errno and error.errno > 0:
        return f"{kind}: {os.strerror(error.errno)}"
    is_lost_link = (type(error).__module__.partition(".")[0], kind) in (
        ("psycopg", "OperationalError"),
        ("redis", "ConnectionError"),
    )
    if kind in PLAIN_SPOKEN or is_lost_link:
        words = scrub(str(error).partition("\n")[0])
        return f"{kind}: {words}"
    return kind


def describe_chain(error: BaseException) -> list[dict[str, object]]:
    """The error and those behind it, each with the places in the code that it went through."""
    return [
        {
            "error": describe_error(each),
            "stack": [
                f"{'/'.join(PurePath(frame.f_code.co_filename).parts[-3:])}:{line} "
                f"{frame.f_code.co_name}"
                for frame, line in traceback.walk_tb(each.__traceback__)
            ][-MOST_FRAMES:],
        }
        for each in _behind(error, set())
    ]


def _behind(error: BaseException | None, seen: set[int]) -> Iterator[BaseException]:
    if error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        for other in (*getattr(error, "exceptions", ()), error.__cause__ or error.__context__):
            yield from _behind(other, seen)
