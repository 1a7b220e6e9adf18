"""ERSS and the SMS gateway, over real HTTP, each of which can be made to misbehave."""

import socket
import threading
import time
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import cycle
from urllib.parse import parse_qsl, urlsplit
from xml.etree import ElementTree

NONSENSE = [
    b"HTTP/1.0 200 OK\r\n\r\n<html>Sign in to use this network</html>",
    b"\x00\xff not HTTP at all\r\n\r\n",
    b'HTTP/1.0 202 Accepted\r\n\r\n{"accepted": "\x00\xff',
    b"HTTP/1.0 200 OK\r\nContent-Encoding: gzip\r\n\r\nnot gzip",
    b"HTTP/1.0 200 OK\r\n\r\n" + b"[" * 20_000,
    b"HTTP/1.0 500 Broken\r\n\r\n\x00",
]


@dataclass
class Request:
    key: str | None
    query: dict
    body: bytes
    is_accepted: bool

    def cap(self, name):
        return ElementTree.fromstring(self.body).findtext(f"{{*}}{name}")


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        service, mood = self.server.service, self.server.service.mood
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        query = dict(parse_qsl(urlsplit(self.path).query))
        service.received.append(Request(self.headers["Idempotency-Key"], query, body, not mood))
        with suppress(OSError):
            if mood == "slow":
                # A trickle, which no timeout on a single read would ever catch.
                self.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n")
                while service.mood == "slow":
                    self.wfile.write(b" ")
                    time.sleep(0.2)
            else:
                self.wfile.write(next(service.nonsense) if mood else service.acceptance)

    do_GET = do_POST


class Server(ThreadingHTTPServer):
    request_queue_size = 128


class Service:
    def __init__(self, acceptance):
        self.acceptance, self.nonsense = acceptance, cycle(NONSENSE)
        self.mood, self.received, self.port = None, [], 0
        self._open()
        self.url = f"http://127.0.0.1:{self.port}/"

    def _open(self):
        self._server = Server(("127.0.0.1", self.port), Handler)
        self._server.service, self.port = self, self._server.server_port
        threading.Thread(target=self._server.serve_forever, args=(0.05,), daemon=True).start()

    def close(self):
        self._server.shutdown()
        self._server.server_close()

    @contextmanager
    def being(self, mood):
        """Down, slow or talking nonsense."""
        with self._refusing() if mood == "down" else nullcontext():
            self.mood = mood
            try:
                yield
            finally:
                self.mood = None

    @contextmanager
    def _refusing(self):
        self.close()
        try:
            # Bound but not listening, so that no other program can take the port meanwhile.
            with socket.socket() as holder:
                holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                holder.bind(("127.0.0.1", self.port))
                yield
        finally:
            self._open()


class Erss(Service):
    def __init__(self):
        super().__init__(b'HTTP/1.0 200 OK\r\n\r\n{"accepted": true, "reference": "E-1"}')

    def forwards_of(self, bus):
        named = [one for one in self.received if bus.number.encode() in one.body]
        return [one for one in named if one.cap("msgType") == "Alert"]

    def has_accepted(self, bus):
        return any(one.is_accepted for one in self.forwards_of(bus))


class Gateway(Service):
    def __init__(self):
        super().__init__(b"HTTP/1.0 202 Accepted\r\n\r\n0: Accepted for delivery")

    def texts_to(self, number):
        accepted = [one.query for one in self.received if one.is_accepted]
        return [query["text"] for query in accepted if query["to"] == f"91{number}"]
