import asyncio
import gc
import signal
import socket
import ssl
import sys
from argparse import ArgumentParser
from typing import Any

import uvloop
from django.conf import settings
from django.core.management import BaseCommand, CommandError

from tracking.ingest.journal import JournalError
from tracking.ingest.limits import allow_many_sockets
from tracking.ingest.server import running_ingest
from tracking.readiness import announce_ready

# A thread waits this long for its turn after each query.
THREAD_SWITCH_S = 0.001
# A full collection walks millions of long-lived objects, and a panic would wait for it.
COLLECT_GARBAGE_AFTER = (100_000, 20, 1000)

Listeners = dict[socket.socket, ssl.SSLContext | None]


def _tls_context() -> ssl.SSLContext:
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(settings.DEVICE_TLS_CERTIFICATE, settings.DEVICE_TLS_KEY or None)
    except OSError as error:
        raise CommandError(
            f"VLTS_DEVICE_TLS_CERTIFICATE and VLTS_DEVICE_TLS_KEY must name a PEM pair: {error}"
        ) from None
    return context


class Command(BaseCommand):
    help = "Receives frames from devices, on sockets passed down by `vlts up`."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--fd", type=int, action="append", required=True)
        parser.add_argument("--tls-fd", type=int, action="append", default=[])

    def handle(self, *args: Any, **options: Any) -> None:
        allow_many_sockets()
        sys.setswitchinterval(THREAD_SWITCH_S)
        gc.set_threshold(*COLLECT_GARBAGE_AFTER)
        listeners: Listeners = {socket.socket(fileno=fd): None for fd in options["fd"]}
        listeners |= {socket.socket(fileno=fd): _tls_context() for fd in options["tls_fd"]}
        try:
            uvloop.run(self.serve(listeners))
        except JournalError as error:
            raise CommandError(error) from None

    async def serve(self, listeners: Listeners) -> None:
        stop = asyncio.Event()
        for stop_signal in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(stop_signal, stop.set)
        async with running_ingest(settings.JOURNAL_FOLDER, listeners):
            announce_ready()
            await stop.wait()
