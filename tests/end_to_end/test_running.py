"""`vlts up` and `vlts demo`, as commands."""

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
from vlts.runtime.folder import DataFolder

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
    with RunningSite(folder, "up", VLTS_ERRS_URL="x", VLTS_ARCHIVE_OPTIONS="{}") as site:
        page = httpx.get(site.url, follow_redirects=True, trust_env=False).text
        assert ("no login yet" in page, "sandbox" in page) == (True, False)
        assert "VLTS_ERRS_URL is not a setting, and is ignored. Did you mean VLTS_ERSS_URL?" in (
            site.output
        )
        assert "VLTS_ARCHIVE_OPTIONS" not in site.output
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


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("VLTS_ERSS_URL", "erss.example"),
        ("VLTS_SMS_URL", "http:///sendsms"),
        ("VLTS_PUBLIC_URL", "https://example.org/vlts"),
        ("VLTS_STATE_NAME", "Kerala"),
        ("VLTS_STATE_CODE", "Kerala"),
        ("VLTS_TILE_URL", "https://tiles.example; script-src */{z}"),
        ("VLTS_SECRET_KEY", "hunter2"),
        ("VLTS_VAHAN_PUBLISH_SECRET", "hunter2"),
        ("VLTS_SANDBOX_URL", "http://127.0.0.1:1"),
        ("DATABASE_URL", "postgresql://vlts:hunter2/x@db.example/vlts"),
    ],
)
def test_a_mistaken_setting_is_named_in_one_line_before_anything_starts(tmp_path, name, value):
    [message] = refusal("up", f"--data={tmp_path}", *FREE_PORTS, **{name: value}).splitlines()
    assert (name in message, "hunter2" in message) == (True, False)
    assert not (tmp_path / "postgres").exists()


def test_a_database_that_does_not_answer_is_blamed_on_its_setting(tmp_path):
    assert "Is DATABASE_URL right?" in refusal("up", f"--data={tmp_path}", *FREE_PORTS, **SHARED)


def test_a_site_starts_without_its_valkey_and_says_so(tmp_path):
    with RunningSite(tmp_path, "up", REDIS_URL=SHARED["REDIS_URL"]) as site:
        assert "the Valkey at REDIS_URL does not answer" in site.output
        assert httpx.get(f"{site.url}/readyz", trust_env=False).status_code == 200


def test_an_https_site_passes_djangos_deployment_checks(tmp_path):
    DataFolder(tmp_path).prepare()
    settings = users_environment(VLTS_DATA=str(tmp_path), VLTS_PUBLIC_URL="https://vlts.example")
    run = subprocess.run([*VLTS, "check", "--deploy"], env=settings, capture_output=True, text=True)
    assert (run.stdout, run.stderr) == ("System check identified no issues (0 silenced).\n", "")
