"""What passed between the centre and ERSS about a case, in order of time."""

import heapq
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from ersslink.models import Message
from vlts.dossier.snapshot import ROWS_AT_A_TIME, Snapshot, streamed


class Exchange(NamedTuple):
    at: datetime
    direction: str
    kind: str
    body: bytes
    message_id: str = ""
    outcome: str = ""
    tries: int | None = None
    http_status: int | None = None


def exchanges_of(snapshot: Snapshot) -> Iterator[Exchange]:
    sources = _sent(snapshot), _answers(snapshot), _callbacks(snapshot)
    return heapq.merge(*sources, key=lambda exchange: exchange.at)


def _sent(snapshot: Snapshot) -> Iterator[Exchange]:
    for message in snapshot.sent.order_by("created_at", "pk").iterator(ROWS_AT_A_TIME):
        yield Exchange(
            message.created_at,
            "to_erss",
            message.purpose.removeprefix("erss."),
            message.payload["document"].encode(),
            str(message.key),
            _outcome(message),
            message.attempts,
        )


def _outcome(message: Message) -> str:
    detail = message.receipt or message.last_error
    return f"{message.outcome}: {detail}" if detail else message.outcome


def _answers(snapshot: Snapshot) -> Iterator[Exchange]:
    answered = snapshot.sent.filter(answered_at__lte=snapshot.made_at).order_by("answered_at")
    for row in streamed(answered, "answered_at", "answer", "key", "answer_status"):
        at, body, key, status = row
        yield Exchange(at, "from_erss", "answer", bytes(body), str(key), http_status=status)


def _callbacks(snapshot: Snapshot) -> Iterator[Exchange]:
    for at, action, body in streamed(snapshot.callbacks, "received_at", "action", "body"):
        yield Exchange(at, "from_erss", action, bytes(body))
