"""While a web process serves, it gives signs of life and keeps watch on the synthetic panic."""

import asyncio

from registry.accounts.body_limit import Event, Receive, Send
from vlts.models.operations import Pulse
from vlts.operations.alarm import review
from vlts.operations.pulses import note_pulse, repeat

EVERY_S = 5


def _watch() -> None:
    note_pulse(Pulse.Of.WEB)
    review()


async def lifespan(scope: Event, receive: Receive, send: Send) -> None:
    await receive()
    watching = asyncio.create_task(repeat(_watch, EVERY_S))
    await send({"type": "lifespan.startup.complete"})
    await receive()
    watching.cancel()
    await send({"type": "lifespan.shutdown.complete"})
