"""The real ingest server, on a free port, in a thread of the test's process."""

import asyncio
import socket
import threading
from contextlib import contextmanager

import uvloop

from tracking.ingest.server import running_ingest


class RunningIngest:
    def __init__(self, journal_folder, tls=None):
        self.journal_folder = journal_folder
        self.tls = tls
        self._sockets = []

    def __enter__(self):
        listener = socket.create_server(("127.0.0.1", 0))
        self.address = listener.getsockname()
        self.url = f"http://127.0.0.1:{self.address[1]}"
        started = threading.Event()

        async def serve():
            self.loop, self._stop = asyncio.get_running_loop(), asyncio.Event()
            async with running_ingest(self.journal_folder, {listener: self.tls}) as self.board:
                started.set()
                await self._stop.wait()

        self._thread = threading.Thread(target=uvloop.run, args=(serve(),), daemon=True)
        self._thread.start()
        assert started.wait(30)
        return self

    def __exit__(self, *args):
        for connection in self._sockets:
            connection.close()
        self.loop.call_soon_threadsafe(self._stop.set)
        self._thread.join(30)

    @contextmanager
    def held(self):
        """The listener finds whatever is sent meanwhile waiting together."""
        is_held, is_released = threading.Event(), threading.Event()

        def hold():
            is_held.set()
            is_released.wait(60)

        self.loop.call_soon_threadsafe(hold)
        assert is_held.wait(30)
        try:
            yield
        finally:
            is_released.set()

    def connect(self, source="127.0.0.1"):
        connection = socket.create_connection(self.address, 30, source_address=(source, 0))
        self._sockets.append(connection)
        return connection


def read_until(connection, wanted):
    heard = b""
    while wanted not in heard:
        chunk = connection.recv(4096)
        assert chunk, f"The socket closed after {heard!r}"
        heard += chunk
    return heard
