"""One site's processes, and the order in which they start."""

import argparse
import os
import secrets
import signal
import socket
import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

import httpx

from vlts import config
from vlts.runtime import embedded
from vlts.runtime.folder import DataFolder
from vlts.runtime.ports import address_of, listen
from vlts.runtime.preflight import valkey_answers, warn
from vlts.runtime.roles import ROLES
from vlts.runtime.supervisor import Child, StartError, Supervisor

# -P keeps the working folder, which may hold anything, off the children's import path.
PYTHON = [sys.executable, "-P", "-m"]
CELERY = [*PYTHON, "celery", "--app", "vlts.celery", "--quiet"]
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def whole_number(most: int, least: int = 0) -> Callable[[str], int]:
    def parse(value: str) -> int:
        if not (value.isascii() and value.isdigit() and least <= int(value) <= most):
            raise argparse.ArgumentTypeError(f"{value!r} is not a number from {least} to {most}")
        return int(value)

    return parse


def site_arguments(command: str, description: str, default_folder: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog=f"vlts {command}",
        description=description,
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    port = whole_number(65535)
    parser.add_argument("--data", type=Path, default=default_folder, help="the data folder")
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on")
    parser.add_argument("--device-host", help="for trackers, if it differs from --host")
    parser.add_argument("--port", type=port, default=8000, help="for pages and the API")
    parser.add_argument("--tcp-port", type=port, default=5140, help="for trackers over TCP")
    parser.add_argument("--vltdata-port", type=port, default=5141, help="for trackers over HTTP")
    parser.add_argument("--tls-port", type=port, default=5143, help="for both over TLS, if set up")
    return parser


def management_command(name: str, *arguments: str) -> Child:
    return Child(name, [*PYTHON, "vlts", *arguments])


def web_server(name: str, application: str, listener: socket.socket) -> Child:
    command = [*PYTHON, "vlts.runtime.serve", application, str(listener.fileno())]
    return Child(name, command, sockets=[listener.fileno()])


def _worker(queue: str, *extra: str) -> Child:
    # Two machines may have one host name, and one machine may run two workers.
    options = [f"--queues={queue}", f"--hostname={queue}-{secrets.token_hex(4)}@%h", *extra]
    options += ["--without-mingle", "--without-gossip", "--without-heartbeat"]
    return Child(f"worker-{queue}", [*CELERY, "worker", *options])


def _workers() -> list[Child]:
    return [_worker("emergency", "--include=vlts.runtime.standby"), _worker("routine")]


def answers(url: str) -> bool:
    try:
        return httpx.get(url, timeout=2, trust_env=False).status_code < 500
    except httpx.HTTPError:
        return False


class Site:
    def __init__(self, options: argparse.Namespace, roles: Collection[str] = ROLES) -> None:
        self.roles = roles
        self.folder = DataFolder(options.data.resolve())
        self.supervisor = Supervisor(self.folder.path / "logs")
        self.tls: socket.socket | None = None
        if "web" in roles:
            self.web = listen(options.host, options.port, "--port")
        if "ingest" in roles:
            host = options.device_host or options.host
            self.tcp = listen(host, options.tcp_port, "--tcp-port")
            self.vltdata = listen(host, options.vltdata_port, "--vltdata-port")
            if config.text("VLTS_DEVICE_TLS_CERTIFICATE"):
                self.tls = listen(host, options.tls_port, "--tls-port")

    @cached_property
    def web_url(self) -> str:
        return f"http://{address_of(self.web)}"

    @cached_property
    def vltdata_url(self) -> str:
        return f"http://{address_of(self.vltdata)}/"

    def run(self, start: Callable[[], None]) -> None:
        """Calls `start`, then keeps the children alive until a signal asks us to stop."""
        with self.running():
            start()
            print(f"Logs are in {self.supervisor.logs}. Press Ctrl-C to stop.", flush=True)
            self.supervisor.watch()

    @contextmanager
    def running(self) -> Iterator[None]:
        """Whatever is started inside is stopped on leaving, or by a signal."""
        self.folder.prepare()
        os.environ["VLTS_DATA"] = str(self.folder.path)
        os.environ["DJANGO_SETTINGS_MODULE"] = "vlts.settings"
        if "web" in self.roles:
            os.environ.setdefault("VLTS_PUBLIC_URL", self.web_url)
        if "ingest" in self.roles:
            os.environ.setdefault("VLTS_DEVICE_TCP_ADDRESS", address_of(self.tcp))
            os.environ.setdefault("VLTS_DEVICE_HTTP_URL", self.vltdata_url)
            os.environ.setdefault("VLTS_INGEST_ADDRESSES", address_of(self.tcp))
        os.environ["PYTHONUNBUFFERED"] = "1"
        for stop_signal in STOP_SIGNALS:
            signal.signal(stop_signal, signal.default_int_handler)
        with self.folder.lock():
            try:
                yield
            except KeyboardInterrupt:
                pass
            finally:
                for stop_signal in STOP_SIGNALS:
                    signal.signal(stop_signal, signal.SIG_IGN)
                self.supervisor.stop()

    def start_servers(self, prepare: Child) -> None:
        if not config.text("DATABASE_URL"):
            embedded.start_postgres(self.supervisor, self.folder)
        if not config.text("REDIS_URL"):
            embedded.start_valkey(self.supervisor, self.folder)
        self.supervisor.run_once(prepare)

    def start_processes(self) -> None:
        starting: list[tuple[Child, Callable[[], bool]]] = []
        if "web" in self.roles:
            web = self.supervisor.start(web_server("web", "vlts.asgi:application", self.web))
            starting.append((web, lambda: answers(f"{self.web_url}/accounts/login/")))
        announcing = [self._ingest()] if "ingest" in self.roles else []
        workers = _workers() if "worker" in self.roles else []
        if (valkey := config.text("REDIS_URL")) and not valkey_answers(valkey):
            # Panics are answered without it, so it must not keep the site from starting.
            warn("the Valkey at REDIS_URL does not answer. Routine work waits until it does.")
            for worker in workers:
                self.supervisor.start(worker)
        else:
            announcing += workers
        for child in announcing:
            self._ready_file(child).unlink(missing_ok=True)
            child.environment = {"VLTS_READY_FILE": str(self._ready_file(child))}
            starting.append((self.supervisor.start(child), self._ready_file(child).exists))
        if "beat" in self.roles:
            beat = [*CELERY, "beat", "--scheduler=celery.beat:Scheduler"]
            self.supervisor.start(Child("beat", beat))
        for child, is_ready in starting:
            self.supervisor.wait_for(child, is_ready)

    def _ingest(self) -> Child:
        sockets = {self.tcp.fileno(): "--fd", self.vltdata.fileno(): "--fd"}
        if self.tls:
            sockets[self.tls.fileno()] = "--tls-fd"
        ingest = management_command("ingest", "ingest", *(f"{sockets[fd]}={fd}" for fd in sockets))
        ingest.sockets = list(sockets)
        return ingest

    def _ready_file(self, child: Child) -> Path:
        return self.folder.sockets / f"{child.name}.ready"

    def print_addresses(self) -> None:
        if "web" in self.roles:
            print(f"VLTS is running at {self.web_url}/")
        if "ingest" in self.roles:
            tcp = address_of(self.tcp)
            print(f"Trackers connect to {tcp} (TCP) or {self.vltdata_url} (vltdata)")
        if self.tls:
            print(f"Both protocols are served over TLS at {address_of(self.tls)}")


def report_failure(run: Callable[[], None]) -> int:
    try:
        run()
    except (StartError, PermissionError, NotADirectoryError, FileExistsError) as error:
        print(f"vlts: {error}", file=sys.stderr)
        return 1
    return 0
