"""Sends hints to open screens. A hint may be lost, so it never blocks or fails its sender."""

import asyncio
import logging
import threading
from functools import cache
from typing import Any

from channels.layers import get_channel_layer
from django.db import transaction

logger = logging.getLogger(__name__)

SEND_LIMIT_S = 2


def send_hint(group: str, message: dict[str, Any]) -> None:
    asyncio.run_coroutine_threadsafe(_send(group, message), _background_loop())


def hint_after_commit(group: str, message: dict[str, Any]) -> None:
    transaction.on_commit(lambda: send_hint(group, message), robust=True)


@cache
def _background_loop() -> asyncio.AbstractEventLoop:
    """One loop for the process, so that its connection to Valkey is kept between hints."""
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, name="hints", daemon=True).start()
    return loop


async def _send(group: str, message: dict[str, Any]) -> None:
    layer = get_channel_layer()
    assert layer
    # A kept connection may have died with a restart of Valkey, and the second try has a new one.
    for is_last_try in (False, True):
        try:
            await asyncio.wait_for(layer.group_send(group, message), SEND_LIMIT_S)
            return
        except Exception as error:
            if is_last_try:
                logger.warning("A hint to %s was lost: %r", group, error)
