"""Debian's Kannel on loopback, set up from the shipped deploy/kannel.conf."""

import re
import socket
import subprocess
from contextlib import ExitStack
from pathlib import Path

import httpx

from tests.support.waiting import eventually, program_or_skip

SHIPPED = Path(__file__).parents[2] / "deploy" / "kannel.conf"
PROGRAMS = "/usr/sbin:/usr/lib/kannel/test"
PASSWORD = "made-up-password"
ROUTES = ("people", "devices")


def free_ports(*names):
    with ExitStack() as held:
        sockets = [held.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in names]
        return {name: one.getsockname()[1] for name, one in zip(names, sockets, strict=True)}


class Kannel:
    """Each route ends at a fakesmsc, or with `smpp_port` stays SMPP and ends there."""

    def __init__(self, folder, ingest_address, hook_key, smpp_port=None):
        self.programs = {
            name: program_or_skip(name, path=PROGRAMS)
            for name in ("bearerbox", "smsbox", "fakesmsc")
        }
        self.folder, self.smpp_port, self.processes = folder, smpp_port, {}
        self.ports = free_ports("13000", "13001", "13013", *ROUTES)
        self.url = f"http://127.0.0.1:{self.ports['13013']}/cgi-bin/sendsms"
        for spool in ("store", "reports"):
            (folder / spool).mkdir(parents=True)
        self.conf = folder / "kannel.conf"
        self.conf.write_text(self._configuration(ingest_address, hook_key))

    def _configuration(self, ingest_address, hook_key):
        text = re.sub(
            r"\b130(00|01|13)\b", lambda old: str(self.ports[old[0]]), SHIPPED.read_text()
        )
        text = re.sub("/var/(log|spool)/kannel", str(self.folder), text)
        if not self.smpp_port:
            text = re.sub(r"smsc = smpp\n(.*\n.*= (\w+)\n)(.+\n)+", self._fake_link, text)
        for word, value in {
            "INGEST_ADDRESS": "{}:{}".format(*ingest_address),
            "HOOK_KEY": hook_key,
            r"\w+_HOST": "127.0.0.1",
            r"\w+_PORT": str(self.smpp_port),
            r"(ADMIN|SENDSMS)_PASSWORD": PASSWORD,
            r"\w+": "madeup",
        }.items():
            text = re.sub(f"CHANGE_ME_{word}", value, text)
        return text

    def _fake_link(self, link):
        loopback = "our-host = 127.0.0.1\nconnect-allow-ip = 127.0.0.1\n"
        return f"smsc = fake\n{link[1]}port = {self.ports[link[2]]}\n{loopback}"

    def __enter__(self):
        try:
            self._start("bearerbox", "bearerbox", self.conf)
            eventually(lambda: "running" in self._status())
            self._start("smsbox", "smsbox", self.conf)
            for route in () if self.smpp_port else ROUTES:
                self._start(route, "fakesmsc", "-H", "127.0.0.1", "-r", self.ports[route])
            eventually(lambda: "smsbox:" in (now := self._status()) and now.count("(online") == 2)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *args):
        for process in self.processes.values():
            process.kill()
            process.communicate()

    def _start(self, name, program, *arguments):
        with (self.folder / f"{name}.out").open("w") as output:
            self.processes[name] = subprocess.Popen(
                [self.programs[program], *map(str, arguments)],
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=subprocess.STDOUT,
            )

    def _status(self):
        for name, process in self.processes.items():
            assert process.poll() is None, self.output(name)
        address = f"http://127.0.0.1:{self.ports['13000']}/status.txt"
        try:
            return httpx.get(address, params={"password": PASSWORD}, trust_env=False).text
        except httpx.TransportError:
            return ""

    def output(self, name):
        return (self.folder / f"{name}.out").read_text(errors="replace")

    def sent_by(self, route):
        """Each SMS that left by the route, as "SENDER RECEIVER CODING BODY"."""
        return re.findall(r"Got message \d+: <(.*)>", self.output(route))

    def receive(self, sender, text):
        """An SMS comes in on the devices' route."""
        keyboard = self.processes["devices"].stdin
        keyboard.write(f"{sender} 9000000000 text {text}\n".encode())
        keyboard.flush()
