"""Refuses an oversized request as it arrives. Django would first spool all of it to disk."""

import json
import re
from collections.abc import Awaitable, Callable
from typing import Any

from registry.uploads import MEGABYTE

Event = dict[str, Any]
Receive = Callable[[], Awaitable[Event]]
Send = Callable[[Event], Awaitable[None]]

# The first that matches the path decides. Each kind of file has a limit of its own within these.
MEGABYTES_BY_PATH = [
    (re.compile(r"/(api/v1/)?(firmware|stock|vahan)/|/admin/"), 100),
    (re.compile(r"/accounts/"), 1),
    (re.compile(r""), 60),
]


def megabytes_allowed(path: str) -> int:
    return next(megabytes for start, megabytes in MEGABYTES_BY_PATH if start.match(path))


class BodyLimit:
    """Wraps Django's ASGI application."""

    def __init__(self, application: Callable[..., Awaitable[None]]) -> None:
        self.application = application

    async def __call__(self, scope: Event, receive: Receive, send: Send) -> None:
        room = megabytes_allowed(scope["path"]) * MEGABYTE
        declared = dict(scope["headers"]).get(b"content-length", b"")
        if declared.isdigit() and int(declared) > room:
            await _refuse(scope["path"], send)
            return

        async def receive_counted() -> Event:
            """A chunked body declares no length."""
            nonlocal room
            event = await receive()
            room -= len(event.get("body", b""))
            return event if room >= 0 else {"type": "http.disconnect"}

        await self.application(scope, receive_counted, send)
        if room < 0:
            await _refuse(scope["path"], send)


async def _refuse(path: str, send: Send) -> None:
    text = f"The request is larger than {megabytes_allowed(path)} MB, so nothing was saved."
    kind = b"text/plain"
    if path.startswith("/api/"):
        kind, text = b"application/json", json.dumps({"detail": text})
    await send({"type": "http.response.start", "status": 413, "headers": [(b"content-type", kind)]})
    await send({"type": "http.response.body", "body": text.encode()})
