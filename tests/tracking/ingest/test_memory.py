"""Ingest runs for months, and all but never makes a full collection."""

import gc

import pytest

from tests.support import frames
from tests.support.waiting import eventually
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
