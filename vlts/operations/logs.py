"""How a log record becomes a line. It is loaded with the settings, so it imports no model."""

import json
import logging
import logging.config
import re
import sys
import threading
from collections.abc import Mapping
from datetime import UTC, datetime
from types import TracebackType
from typing import Any

from vlts.operations.scrubbing import describe_chain, describe_error, scrub

OURS = ("vlts", "alerts", "tracking", "registry", "ersslink")
WITHHELD = "…"
# Where a library's ready-made message starts to quote things.
QUOTING = re.compile(r"""[\n'"(<{\[].*""", re.S)


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return json.dumps(_entry(record))


class PlainLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = _entry(record)
        message = " ".join(entry["message"].split())
        lines = [f"{entry['time']} {entry['level']} {entry['logger']}: {message}"]
        for each in entry.get("errors", ()):
            lines += [f"  {each['error']}", *(f"    {place}" for place in each["stack"])]
        return "\n".join(lines)


def configure(settings: dict[str, Any]) -> None:
    """Also takes in what Python would print by itself: warnings and uncaught errors."""
    logging.config.dictConfig(settings)
    logging.captureWarnings(True)
    if sys.excepthook is sys.__excepthook__ and not sys.stderr.isatty():
        sys.excepthook = _log_uncaught
    if threading.excepthook is threading.__excepthook__:
        threading.excepthook = lambda it: _log_uncaught(it.exc_type, it.exc_value, None)


def _log_uncaught(kind: type, error: BaseException | None, trace: TracebackType | None) -> None:
    if kind is not SystemExit:
        logging.getLogger("vlts").critical("Stopped by an error", exc_info=error)


def _entry(record: logging.LogRecord) -> dict[str, Any]:
    time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
    entry: dict[str, Any] = {
        "time": time.replace("+00:00", "Z"),
        "level": record.levelname,
        "logger": record.name,
        "pid": record.process,
        "message": _message(record),
    }
    if record.exc_info and record.exc_info[1]:
        entry["errors"] = describe_chain(record.exc_info[1])
    return entry


def _message(record: logging.LogRecord) -> str:
    if request := getattr(record, "request", None):
        # A path may hold a plate or a share link's secret. Its route holds neither.
        match = getattr(request, "resolver_match", None)
        route = f"/{match.route}" if match else "(no route)"
        method = scrub(str(getattr(request, "method", ""))[:10])
        return f"{method} {route} answered {getattr(record, 'status_code', '')}"
    text, values = str(record.msg), record.args
    is_ours = record.name.partition(".")[0] in OURS
    if record.name == "celery.app.trace" and isinstance(values, Mapping):
        return f"Task {values.get('name')} {values.get('description', 'ended')}"
    if record.name == "py.warnings":
        return scrub(record.getMessage().partition("\n")[0])
    if isinstance(record.msg, BaseException):
        return describe_error(record.msg)
    if not values:
        return scrub(text if is_ours else QUOTING.sub(WITHHELD, text))
    try:
        if isinstance(values, Mapping):
            return scrub(text % {key: _safe(value, is_ours) for key, value in values.items()})
        return scrub(text % tuple(_safe(value, is_ours) for value in values))
    except (TypeError, ValueError, KeyError):
        # Logging's own complaint would print the values.
        return scrub(text)


def _safe(value: object, is_ours: bool) -> object:
    """We know what text our own calls pass. A library's may be anyone's name."""
    if isinstance(value, BaseException):
        return describe_error(value)
    if value is None or isinstance(value, int | float) or (is_ours and isinstance(value, str)):
        return value
    if isinstance(value, tuple):
        return tuple(_safe(each, is_ours) for each in value)
    return WITHHELD
