"""`vlts up` and `vlts demo`, as commands."""

import re
import signal
import socket
import subprocess

import httpx
import psutil
import pytest

from tests.support import frames
from tests.support.ingest import read_until
from tests.support.site import FREE_PORTS, VLTS, RunningDemo, RunningSite, users_environment
from tests.support.waiting import eventually

# Each refusal comes before any of these is used.
SHARED = {
    "DATABASE_URL": "postgresql://%2Fnowhere/vlts",
    "REDIS_URL": "unix:///nowhere/valkey.sock",
    "VLTS_SECRET_KEY": "a made-up key for tests",
}


def refusal(*arguments, **environment):
    run = subprocess.run(
        [*VLTS, *arguments], env=users_environment(**environment), capture_output=True, text=True
    )
    assert run.returncode != 0
    assert "Traceback" not in run.stderr
    return run.stderr


def alive(processes):
    return [one for one in processes if one.is_running() and one.status() != "zombie"]


def test_the_demo_moves_survives_a_killed_ingest_and_keeps_its_data_over_ctrl_c(tmp_path):
    with RunningDemo(tmp_path, "demo", "--vehicles=8", "--spare=1") as demo:
        logins = demo.facts["users"]
        assert demo.facts["web"] in demo.output
        assert logins["operator"]["password"] in demo.output

        def moving():
            return sum(
                bool(row["position"]) for row in demo.api("GET", "vehicles/").json()["results"]
            )

        eventually(lambda: moving() == 8)
        imei, number = demo.spare()
        with demo.connect() as tracker:
            heartbeat = f"$,HBT,TEST,1.0.0,{imei},90,20,0,10,60,0000,0.0,0.0*".encode()
            tracker.sendall(frames.panic(imei) + heartbeat)
            read_until(tracker, b"$HBT*")
            demo.child("ingest").kill()
        with demo.connect() as tracker:
            tracker.sendall(heartbeat)
            read_until(tracker, b"$HBT*")
        eventually(lambda: demo.cases(number))
        family = psutil.Process(demo.process.pid).children(recursive=True)
        demo.process.send_signal(signal.SIGINT)
        assert (demo.process.wait(60), alive(family)) == (0, [])

    with RunningDemo(tmp_path, "demo", "--vehicles=0", "--spare=1") as demo:
        assert (demo.facts["users"], len(demo.cases(number))) == (logins, 1)
        assert "already running" in refusal("demo", f"--data={tmp_path / 'data'}", *FREE_PORTS)
    assert "holds the demo" in refusal("up", f"--data={tmp_path / 'data'}", *FREE_PORTS)


def test_a_real_site_has_no_sandbox_and_dies_whole_with_its_supervisor(tmp_path):
    folder = tmp_path / ("a long name with spaces " * 4)
    folder.mkdir()
    with RunningSite(folder, "up") as site:
        url = re.search(r"running at (\S+)", site.output)[1]
        page = httpx.get(url, follow_redirects=True, trust_env=False).text
        assert ("Sign in" in page, "sandbox" in page) == (True, False)
        family = psutil.Process(site.process.pid).children(recursive=True)
        site.process.kill()
        eventually(lambda: not alive(family), 60)
    assert "holds a real site" in refusal("demo", f"--data={folder / 'data'}", *FREE_PORTS)


@pytest.mark.parametrize("option", ["--port", "--tcp-port", "--vltdata-port"])
def test_a_taken_port_gets_a_plain_message(tmp_path, option):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        message = refusal("up", f"--data={tmp_path}", *FREE_PORTS, f"{option}={port}")
    assert (f"port {port} is already in use" in message, option in message) == (True, True)


@pytest.mark.parametrize("unset", SHARED)
def test_one_role_alone_is_refused_without_what_machines_must_share(tmp_path, unset):
    message = refusal("up", f"--data={tmp_path}", "--only", "web", **SHARED | {unset: ""})
    assert [name for name in SHARED if name in message] == [unset]


def test_an_unknown_role_is_refused_with_those_that_exist(tmp_path):
    message = refusal("up", f"--data={tmp_path}", "--only=web,wroker", **SHARED)
    assert "'wroker' is not one of web, ingest, worker, beat" in message


def test_a_mistaken_setting_is_named(tmp_path):
    assert "VLTS_ERSS_URL" in refusal("check", VLTS_ERSS_URL="erss.example")
