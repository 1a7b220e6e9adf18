"""The mobile network: carries simulated trackers' records to ingest, over real sockets."""

import asyncio
import random
from contextlib import suppress
from dataclasses import replace
from urllib.parse import urlsplit

import httpx
from django.conf import settings

from ersslink.sms.inbound import HOOK_PATH
from tracking.protocols.encoding import encode_comma, encode_fixed_width, encode_sms
from tracking.protocols.records import Event, Kind
from vlts.demo.trackers import Tracker

RECONNECT_AFTER_S = 2


class Network:
    def __init__(self, tcp_address: str, vltdata_url: str) -> None:
        self._tcp = urlsplit(f"//{tcp_address}")
        self.http = httpx.AsyncClient(base_url=vltdata_url, timeout=60, trust_env=False)

    async def carry(self, tracker: Tracker) -> None:
        await asyncio.sleep(random.uniform(0, RECONNECT_AFTER_S))
        data_link = self._stream if tracker.protocol == "tcp" else self._post
        async with asyncio.TaskGroup() as links:
            links.create_task(self._text(tracker))
            while True:
                with suppress(OSError, httpx.HTTPError):
                    await data_link(tracker)
                await asyncio.sleep(RECONNECT_AFTER_S)

    async def _stream(self, tracker: Tracker) -> None:
        reader, writer = await asyncio.open_connection(self._tcp.hostname, self._tcp.port)

        async def keep_reporting() -> None:
            writer.write(encode_comma(replace(tracker.record(Event.LOCATION), kind=Kind.LOGIN)))
            while True:
                writer.write(encode_comma(await tracker.next_record()))

        reporting = asyncio.create_task(keep_reporting())
        try:
            while line := await reader.readline():
                if tracker.has_coverage:
                    # A reply may come before it, ending in a star and no line break.
                    tracker.obey(line.decode("latin-1").rpartition("*")[2])
        finally:
            reporting.cancel()
            writer.close()

    async def _post(self, tracker: Tracker) -> None:
        while True:
            frame = encode_fixed_width(await tracker.next_record())
            answer = await self.http.post("/", content=b"vltdata=" + frame)
            tracker.obey(answer.text)

    async def _text(self, tracker: Tracker) -> None:
        """Does as Kannel does with an SMS that it receives."""
        while True:
            text = encode_sms(await tracker.texts.get())
            query = {"key": settings.SMS_HOOK_KEY, "from": f"+91{tracker.sim}", "text": text}
            with suppress(httpx.HTTPError):
                await self.http.get(HOOK_PATH.decode(), params=query)
