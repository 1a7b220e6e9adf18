"""Sends an export as it is written."""

from collections.abc import AsyncIterator, Iterator

from asgiref.sync import sync_to_async
from django.core.handlers.asgi import ASGIRequest
from django.db import connection
from django.http import HttpRequest, StreamingHttpResponse
from django.utils.http import content_disposition_header

from registry.days import IST
from tracking.trips.exports import FORMATS
from vlts.replay.asking import Span, Subject


def download(
    request: HttpRequest, subject: Subject, span: Span, kind: str
) -> StreamingHttpResponse:
    form = FORMATS[kind]
    subject.log_look(span, f"{form.name} export")
    pieces = form.write(subject.name, subject.track.stretches(span.start, span.end))
    name = f"{subject.name}-{span.start.astimezone(IST):%Y%m%d-%H%M}.{kind}"
    return StreamingHttpResponse(
        _one_by_one(pieces) if isinstance(request, ASGIRequest) else pieces,
        content_type=f"{form.content_type}; charset=utf-8",
        headers={
            "Cache-Control": "private, no-store",
            "Content-Disposition": content_disposition_header(True, name) or "",
        },
    )


async def _one_by_one(pieces: Iterator[str]) -> AsyncIterator[str]:
    """Under ASGI, Django would read a plain iterator whole into memory."""
    while (piece := await sync_to_async(_next)(pieces)) is not None:
        yield piece


def _next(pieces: Iterator[str]) -> str | None:
    try:
        return next(pieces, None)
    finally:
        # A slow download would otherwise hold one of the few pooled connections for minutes.
        if not connection.in_atomic_block:
            connection.close()
