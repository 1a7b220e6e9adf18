"""A stand-in for an outside service, reached over real HTTP."""

import threading
from dataclasses import dataclass
from email.message import Message as Headers
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from django.utils import timezone

from ersslink import outbox


@dataclass
class Received:
    headers: Headers
    query: dict
    body: bytes


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        query = dict(parse_qsl(urlsplit(self.path).query))
        self.server.received.append(Received(self.headers, query, body))
        self.send_response(self.server.status)
        self.end_headers()
        self.wfile.write(self.server.answer)

    do_GET = do_POST

    def log_message(self, *args):
        pass


class StandIn(ThreadingHTTPServer):
    """Records each request, and gives whatever `status` and `answer` hold."""

    def __init__(self, status, answer):
        super().__init__(("127.0.0.1", 0), Handler)
        self.status, self.answer, self.received = status, answer, []
        self.url = f"http://127.0.0.1:{self.server_port}/"
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def __exit__(self, *args):
        self.shutdown()
        self.server_close()


def deliver_outbox():
    """Does a worker's job, until nothing is due."""
    while message := outbox.due_messages(timezone.now()).order_by("pk").first():
        outbox.deliver(message.pk)
