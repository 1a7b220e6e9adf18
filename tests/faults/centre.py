"""A site under test: its machines, its database, and the services outside it."""

import json
import re
import signal
import socket
from contextlib import closing, contextmanager, suppress
from types import SimpleNamespace

import httpx
import psutil
import psycopg

from tests.faults.fleet import PLANS
from tests.support.site import RunningSite
from tests.support.waiting import eventually

REGULARS = 200
# A word of each child's command.
WORDS = {
    "ingest": "vlts ingest",
    "web": "vlts.asgi",
    "emergency worker": "--queues=emergency",
    "routine worker": "--queues=routine",
    "beat": " beat",
    "valkey": "valkey",
    "postgres": "bin/postgres",
}


def is_dead(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def kill(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    eventually(lambda: all(map(is_dead, processes)))


class Machine(RunningSite):
    """One `vlts up`."""

    @property
    def web(self):
        return re.search(r"running at (\S+)/", self.output)[1]

    def __enter__(self):
        super().__enter__()
        if ports := re.search(r":(\d+) \(TCP\).*:(\d+)/ \(vltdata\)", self.output):
            self.tcp, self.vltdata = (("127.0.0.1", int(port)) for port in ports.groups())
        return self

    def connect(self):
        return socket.create_connection(self.tcp, 60)

    def _running(self, name):
        with suppress(StopIteration):
            return self.child(WORDS[name])

    def living(self):
        return set(filter(self._running, WORDS))

    def role(self, name):
        return eventually(lambda: self._running(name), 60)

    @contextmanager
    def without(self, *names):
        """Kills them with -9. The supervisor is paused meanwhile, so they stay dead."""
        victims = [self.role(name) for name in names]
        self.process.send_signal(signal.SIGSTOP)
        try:
            kill([one for top in victims for one in (top, *top.children(recursive=True))])
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)

    @contextmanager
    def frozen(self, name):
        """As when its host has gone, and connections neither answer nor close."""
        process = self.role(name)
        process.suspend()
        try:
            yield
        finally:
            process.resume()

    def lose(self):
        top = psutil.Process(self.process.pid)
        kill([*top.children(recursive=True), top])

    def log(self, name):
        return (self.folder / "data" / "logs" / f"{name}.log").read_text(errors="replace")


def outside_settings(erss, gateway):
    return {
        "VLTS_ERSS_URL": erss.url,
        "VLTS_ERSS_SECRET": "a made-up secret for tests",
        "VLTS_SMS_URL": gateway.url,
        "VLTS_TOTP": "no",
    }


class Centre:
    def __init__(self, *, webs, ingests, database_url, broker_url, erss, gateway):
        self.webs, self.ingests = webs, ingests
        self.database_url, self.broker_url = database_url, broker_url
        self.erss, self.gateway = erss, gateway
        self.regulars, self._fresh = PLANS[:REGULARS], iter(PLANS[REGULARS:])
        seeded = webs[0].shell("from tests.faults.fleet import seed; seed()")
        self.users = json.loads(seeded.splitlines()[-1])

    def fresh_bus(self):
        return next(self._fresh)

    def ask(self, query, *values):
        with closing(psycopg.connect(self.database_url, autocommit=True)) as database:
            answer = database.execute(query, values or None)
            return answer.fetchall() if answer.description else None

    def database_answers(self):
        with suppress(psycopg.OperationalError):
            return self.ask("SELECT 1")

    def api(self, method, path, web=None, **options):
        headers = {"Authorization": f"Token {self.users['operator']['token']}"}
        url = f"{(web or self.webs[-1]).web}/api/v1/{path}"
        return httpx.request(method, url, headers=headers, trust_env=False, timeout=60, **options)

    def cases(self, bus):
        """None while the site cannot say."""
        with suppress(httpx.TransportError):
            answer = self.api("GET", f"emergencies/?vehicle={bus.number}")
            return answer.json()["results"] if answer.is_success else None

    def state_of(self, bus):
        return (cases := self.cases(bus)) and cases[0]["state"]

    def stop(self, bus, web=None):
        [case] = eventually(lambda: self.cases(bus), 60)
        path = f"emergencies/{case['id']}/stop/"
        self.api("POST", path, web, json={"reason": "help_arrived"}).raise_for_status()

    def signing_in_at(self, web):
        """As `sign_in_on` takes it."""
        return SimpleNamespace(facts={"web": web.web, "users": self.users})
