"""Lets only a few reloads of the queue be made at once, in the order of their coming.

A change sets every console reloading. Made together, the reloads would each take longer, and would
hold all the database connections that an operator's claim or forward needs.
"""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import AsyncExitStack, suppress

from django.urls import reverse

from registry.accounts.body_limit import Event, Receive, Send

AT_ONCE = 2
# So that reloads which hang cannot keep the queue from every screen. The page waits for 8 s.
LONGEST_WAIT_S = 4


class ReloadsInTurn:
    """Wraps Django's ASGI application."""

    def __init__(self, application: Callable[..., Awaitable[None]]) -> None:
        self.application = application
        self._path = reverse("control-room-lists")
        self._places = asyncio.Semaphore(AT_ONCE)

    async def __call__(self, scope: Event, receive: Receive, send: Send) -> None:
        if scope["path"] != self._path or _has_body(scope):
            await self.application(scope, receive, send)
            return
        async with AsyncExitStack() as place:
            with suppress(TimeoutError):
                async with asyncio.timeout(LONGEST_WAIT_S):
                    await place.enter_async_context(self._places)

            async def leave_and_send(event: Event) -> None:
                """A console that is slow to read holds no place."""
                await place.aclose()
                await send(event)

            await self.application(scope, receive, leave_and_send)


def _has_body(scope: Event) -> bool:
    """No console sends one, and a caller who never finished it would hold a place."""
    return any(name in (b"content-length", b"transfer-encoding") for name, _ in scope["headers"])
