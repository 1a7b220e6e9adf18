"""A whole site, run by the `vlts` command as a user would run it."""

import json
import os
import re
import socket
import subprocess
import sys

import httpx
import psutil

from tests.support.waiting import eventually

VLTS = [sys.executable, "-m", "vlts"]
FREE_PORTS = ["--port=0", "--tcp-port=0", "--vltdata-port=0"]


def users_environment(**extra):
    ours = ("VLTS_", "DJANGO_")
    return {name: value for name, value in os.environ.items() if not name.startswith(ours)} | extra


class RunningSite:
    def __init__(self, folder, command, *options, program=VLTS, **environment):
        self.folder = folder
        self.command = [*program, command, f"--data={folder / 'data'}", *FREE_PORTS, *options]
        self.environment = users_environment(**environment)
        self.process = None

    def launch(self):
        """Entering does this too. Called first, it lets several sites start at once."""
        with (self.folder / "output").open("w") as output:
            self.process = subprocess.Popen(
                self.command,
                stdout=output,
                stderr=subprocess.STDOUT,
                env=self.environment,
                cwd=self.folder,
            )

    def __enter__(self):
        if self.process is None:
            self.launch()
        try:
            eventually(lambda: "Ctrl-C" in self.output or self.process.poll() is not None, 400)
            assert self.process.poll() is None, self.output
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *args):
        self.process.terminate()
        self.process.wait(60)

    @property
    def output(self):
        return (self.folder / "output").read_text()

    @property
    def url(self):
        return re.search(r"running at (\S+)/", self.output)[1]

    def child(self, word):
        children = psutil.Process(self.process.pid).children()
        return next(child for child in children if word in _title(child))

    def shell(self, code):
        """Runs Python against the site's database, and gives what it prints."""
        environment = self.environment | {"VLTS_DATA": str(self.folder / "data")}
        command = [*VLTS, "shell", "--verbosity=0", "--command", code]
        return subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE).stdout


def _title(process):
    """Enough of its command to tell its role. The data folder is named after the test."""
    try:
        words = process.cmdline()
    except psutil.NoSuchProcess:
        return ""
    return " ".join(words[:1] + [word for word in words[1:9] if "/" not in word])


class RunningDemo(RunningSite):
    def __enter__(self):
        super().__enter__()
        self.facts = json.loads((self.folder / "data" / "demo.json").read_text())
        self._unused = list(self.facts["spare"])
        return self

    def spare(self, protocol="tcp"):
        """One that no other test has used."""
        spare = next(spare for spare in self._unused if spare["protocol"] == protocol)
        self._unused.remove(spare)
        return spare["imei"], spare["vehicle"]

    def connect(self):
        host, port = self.facts["tcp"].split(":")
        return socket.create_connection((host, int(port)), 30)

    def api(self, method, path, role="operator", **options):
        headers = {"Authorization": f"Token {self.facts['users'][role]['token']}"}
        url = f"{self.facts['web']}/api/v1/{path}"
        return httpx.request(method, url, headers=headers, trust_env=False, timeout=30, **options)

    def cases(self, number):
        return self.api("GET", f"emergencies/?vehicle={number}").json()["results"]
