"""The plain way, to compare with: for each frame, one ORM write and one push."""

import asyncio
import socket
import sys

import django
import uvloop
from channels.layers import get_channel_layer

from tracking.protocols.decoding import Decoder
from tracking.protocols.framing import Framer


async def serve(listener: socket.socket) -> None:
    # Models can be imported only once Django is set up.
    from django.utils import timezone

    from registry.models import Device
    from tracking.models import Position

    device_ids = {imei: pk async for imei, pk in Device.objects.values_list("imei", "pk")}
    layer = get_channel_layer()
    assert layer

    async def hear(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        framer, decoder = Framer(), Decoder()
        while data := await reader.read(4096):
            for record in (found for frame in framer.feed(data) for found in decoder.decode(frame)):
                place = {"lat": record.lat, "lon": record.lon, "speed_kmh": record.speed_kmh}
                await Position.objects.acreate(
                    device_id=device_ids[record.imei or ""],
                    time=record.time or timezone.now(),
                    fingerprint=-1,
                    received_at=timezone.now(),
                    time_suspect=False,
                    stored=False,
                    **place,
                )
                await layer.group_send("baseline", {"type": "moved", "imei": record.imei, **place})
                writer.write(b".")

    await (await asyncio.start_server(hear, sock=listener)).serve_forever()


if __name__ == "__main__":
    django.setup()
    uvloop.run(serve(socket.socket(fileno=int(sys.argv[1]))))
