"""Ingest runs for months, and all but never makes a full collection."""

import asyncio
import gc
from unittest.mock import Mock

import pytest

from tests.support import frames
from tests.support.waiting import eventually
from tracking.ingest import turns
from tracking.ingest.links import Link
from tracking.models import Position
from tracking.protocols.comma.reader import CommaReader


def alive():
    return sum(issubclass(type(one), Link | CommaReader) for one in gc.get_objects())


def post(imei):
    body = b"vltdata=" + frames.kerala(imei)
    return b"POST / HTTP/1.1\r\nContent-Length: %d\r\n\r\n%b" % (len(body), body)


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("words", [frames.report, post], ids=["tcp", "http"])
def test_a_closed_connection_is_freed_without_a_collection(ingest, bus, words):
    gc.collect()
    gc.disable()
    try:
        before = alive()
        with ingest.connect() as connection:
            connection.sendall(words(bus.imei))
            eventually(Position.objects.exists)
            assert alive() > before
        eventually(lambda: alive() <= before, 10)
    finally:
        gc.enable()


@pytest.mark.parametrize(("arrears_s", "waits"), [(60, 5), (0, 0)])
def test_a_listener_in_arrears_no_longer_stands_back_for_the_store(monkeypatch, arrears_s, waits):
    monkeypatch.setattr(turns, "LONGEST_ARREARS_S", arrears_s)
    monkeypatch.setattr(turns, "LONGEST_SPELL_S", 0)
    store_is_at_ease = Mock()

    async def read_five_floods():
        queue = turns.Turns(store_is_at_ease)
        for _ in range(5):
            queue.wait_again(lambda: None, is_first=False)
        for _ in range(10):
            await asyncio.sleep(0)

    asyncio.run(read_five_floods())
    assert store_is_at_ease.wait.call_count == waits
