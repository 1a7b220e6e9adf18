"""Sends the synthetic panic to each ingest address, and records how it fared."""

import asyncio
import secrets
import time
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import timedelta
from urllib.parse import urlsplit

from channels.layers import get_channel_layer
from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from redis import RedisError

from registry.locks import take_turn
from tracking.ingest.drills import DRILL_REPLY, drill_frame
from vlts.models.operations import Drill, Fault
from vlts.operations.availability import minute_of, record_minute
from vlts.operations.rehearsal import group_for

LIMIT_S = 10
KEPT = timedelta(days=2)


@dataclass
class Seen:
    """How far one synthetic panic got, as its sender saw it."""

    is_subscribed: bool = False
    is_connected: bool = False
    is_journalled: bool = False
    hint_after_s: float | None = None


def run_due_drills() -> None:
    """Tries each address until it has passed in this minute."""
    drills = _take_due()
    for drill, seen in zip(drills, asyncio.run(_send_all(drills)), strict=True):
        drill.refresh_from_db()
        drill.fault = _fault(drill, seen)
        drill.delay_s = None if drill.fault else seen.hint_after_s
        drill.save(update_fields=["fault", "delay_s"])
        if not drill.fault:
            record_minute(drill.sent_at)


@transaction.atomic
def _take_due() -> list[Drill]:
    take_turn("synthetic panics")
    now = timezone.now()
    Drill.objects.filter(sent_at__lt=now - KEPT).delete()
    passed = Q(sent_at__gte=minute_of(now), delay_s__isnull=False)
    under_way = Q(sent_at__gt=now - timedelta(seconds=LIMIT_S), delay_s=None, fault="")
    seen_to = set(Drill.objects.filter(passed | under_way).values_list("address", flat=True))
    return Drill.objects.bulk_create(
        Drill(token=secrets.token_hex(16), address=address, sent_at=now)
        for address in settings.INGEST_ADDRESSES
        if address not in seen_to
    )


async def _send_all(drills: list[Drill]) -> list[Seen]:
    return await asyncio.gather(*map(_send, drills))


async def _send(drill: Drill) -> Seen:
    seen, layer = Seen(), get_channel_layer()
    assert layer
    # Each of these leaves `seen` short of the end, which names the fault.
    with suppress(OSError, RedisError, ValueError, asyncio.IncompleteReadError):
        async with asyncio.timeout(LIMIT_S):
            channel = await layer.new_channel()
            await layer.group_add(group_for(drill.token), channel)
            seen.is_subscribed = True
            address, began = urlsplit(f"//{drill.address}"), time.monotonic()
            reader, writer = await asyncio.open_connection(address.hostname, address.port)
            with closing(writer):
                seen.is_connected = True
                writer.write(drill_frame(drill.token, drill.sent_at) + b"\r\n")
                await layer.receive(channel)
                seen.hint_after_s = time.monotonic() - began
                # Ingest then hangs up, rather than keep silent, if its journal has failed.
                writer.write_eof()
                seen.is_journalled = await reader.readexactly(len(DRILL_REPLY)) == DRILL_REPLY
    return seen


def _fault(drill: Drill, seen: Seen) -> str:
    steps = [
        (seen.is_subscribed, Fault.NO_HINT),
        (seen.is_connected, Fault.UNREACHABLE),
        (drill.heard_at, Fault.NOT_HEARD),
        (drill.opened_at, Fault.NO_CASE),
        (seen.hint_after_s is not None, Fault.NO_HINT),
        (seen.is_journalled, Fault.NOT_JOURNALLED),
    ]
    return next((fault for is_done, fault in steps if not is_done), "")
