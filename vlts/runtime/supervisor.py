"""Starts child processes, restarts those that die, and leaves none behind."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

PR_SET_PDEATHSIG = 1
RESTART_PAUSE_S = 1.0
START_LIMIT_S = 120
STOP_LIMIT_S = 8


class StartError(Exception):
    """The site cannot start. The message says why, in plain words."""


@dataclass
class Child:
    name: str
    command: Sequence[str]
    sockets: Sequence[int] = ()
    environment: Mapping[str, str] = field(default_factory=dict)
    stop_signal: signal.Signals = signal.SIGTERM
    # Servers stop after their clients, so that the clients can finish their writes.
    is_server: bool = False
    process: subprocess.Popen[bytes] | None = None
    started_at: float = 0.0

    def start(self, log: Path) -> None:
        with log.open("ab") as output:
            self.process = subprocess.Popen(
                self.command,
                env={**os.environ, **self.environment},
                pass_fds=self.sockets,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                # Out of the terminal's group: Ctrl-C reaches only us, and we stop them in order.
                start_new_session=True,
                preexec_fn=self._die_with_parent if sys.platform == "linux" else None,
            )
        self.started_at = time.monotonic()

    def _die_with_parent(self) -> None:
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, int(self.stop_signal))

    @property
    def status(self) -> int | None:
        return self.process.poll() if self.process else None


class Supervisor:
    def __init__(self, logs: Path) -> None:
        self.logs = logs
        self.children: list[Child] = []

    def log_of(self, child: Child) -> Path:
        return self.logs / f"{child.name}.log"

    def start(self, child: Child) -> Child:
        self.children.append(child)
        child.start(self.log_of(child))
        return child

    def run_once(self, child: Child) -> None:
        self.start(child)
        assert child.process
        if child.process.wait():
            raise self._failure(child, "failed")
        self.children.remove(child)

    def dismiss(self, child: Child) -> None:
        assert child.process
        self.children.remove(child)
        child.process.kill()
        child.process.wait()

    def wait_for(self, child: Child, answers: Callable[[], bool]) -> None:
        deadline = time.monotonic() + START_LIMIT_S
        while not answers():
            if child.status is not None:
                raise self._failure(child, "stopped while starting")
            if time.monotonic() > deadline:
                raise self._failure(child, f"did not answer within {START_LIMIT_S} s")
            time.sleep(0.05)

    def _failure(self, child: Child, what: str) -> StartError:
        log = self.log_of(child)
        last_lines = log.read_bytes()[-1500:].decode(errors="replace").splitlines()[-8:]
        return StartError("\n".join([f"{child.name} {what}. The end of {log}:", *last_lines]))

    def watch(self) -> None:
        """Runs until interrupted."""
        while True:
            time.sleep(0.2)
            for child in self.children:
                rested = time.monotonic() - child.started_at > RESTART_PAUSE_S
                if child.status is not None and rested:
                    log = self.log_of(child)
                    print(f"{child.name} stopped ({child.status}); restarting it. See {log}")
                    child.start(log)

    def stop(self) -> None:
        in_order = sorted(self.children, key=lambda child: child.is_server)
        for _, group in groupby(in_order, key=lambda child: child.is_server):
            running = [(child.process, child.stop_signal) for child in group if child.process]
            for process, stop_signal in running:
                process.send_signal(stop_signal)
            deadline = time.monotonic() + STOP_LIMIT_S
            for process, _ in running:
                try:
                    process.wait(max(0.0, deadline - time.monotonic()))
                except subprocess.TimeoutExpired:
                    with suppress(ProcessLookupError):
                        os.killpg(process.pid, signal.SIGKILL)
                    process.wait()
        self.children.clear()
