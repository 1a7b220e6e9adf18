"""Two each of web, ingest and worker, on Debian's PostgreSQL and one Valkey."""

import os
import signal
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from urllib.parse import quote

import httpx
import psutil
import psycopg
import pytest
from celery import Celery

from tests.faults.audit import nothing_is_lost_or_doubled
from tests.faults.centre import Centre, Machine, outside_settings
from tests.faults.outside import Erss, Gateway
from tests.faults.traffic import heartbeat
from tests.support import frames
from tests.support.ingest import read_until
from tests.support.waiting import eventually, program_or_skip
from vlts.runtime import embedded
from vlts.runtime.folder import DataFolder
from vlts.runtime.supervisor import Child, Supervisor

pytestmark = pytest.mark.timeout(600)

DEBIAN_BINARIES = "/usr/lib/postgresql/15/bin"
ONLY = {"web": ["web"], "ingest": ["ingest"], "worker": ["worker", "beat"]}


def start_debians_postgres(supervisor, folder):
    """Gives the address of a database whose owner is no superuser."""
    binaries = Path(program_or_skip("initdb", path=DEBIAN_BINARIES)).parent
    prefix = embedded.AS_ORDINARY_USER if os.geteuid() == 0 else []
    cluster = ["-D", str(folder.path / "postgres")]
    options = ["-U", "vlts", "--auth=trust", "--encoding=UTF8", "--locale=C.UTF-8", "--no-sync"]
    supervisor.run_once(Child("postgres", [*prefix, str(binaries / "initdb"), *cluster, *options]))
    command = [*prefix, str(binaries / "postgres"), *cluster, "-k", str(folder.sockets), "-h", ""]
    supervisor.start(Child("postgres", command, stop_signal=signal.SIGINT))

    def connect():
        with suppress(psycopg.OperationalError):
            return psycopg.connect(folder.database_url, autocommit=True)

    with eventually(connect, 60) as database:
        database.execute("CREATE ROLE ordinary LOGIN")
        database.execute("CREATE DATABASE centre OWNER ordinary")
    return f"postgresql://ordinary@{quote(str(folder.sockets), safe='')}/centre"


@pytest.fixture(scope="module")
def centre(tmp_path_factory):
    servers = DataFolder(tmp_path_factory.mktemp("servers"))
    servers.prepare()
    with ExitStack() as stack:
        erss, gateway = (stack.enter_context(closing(kind())) for kind in (Erss, Gateway))
        supervisor = Supervisor(servers.path / "logs")
        stack.callback(supervisor.stop)
        shared = outside_settings(erss, gateway) | {
            "DATABASE_URL": start_debians_postgres(supervisor, servers),
            "REDIS_URL": f"unix://{servers.valkey_socket}",
            "VLTS_SECRET_KEY": "a made-up key that the test's machines share",
        }
        embedded.start_valkey(supervisor, servers)
        machines = {
            kind: [
                Machine(tmp_path_factory.mktemp(kind), "up", "--only", *roles, **shared)
                for _ in "ab"
            ]
            for kind, roles in ONLY.items()
        }
        everyone = [machine for pair in machines.values() for machine in pair]
        # All at once, on an empty database.
        for machine in everyone:
            machine.launch()
            stack.push(machine)
        stack.callback(lambda: [machine.process.terminate() for machine in everyone])
        for machine in everyone:
            machine.__enter__()
        centre = Centre(
            webs=machines["web"],
            ingests=machines["ingest"],
            database_url=shared["DATABASE_URL"],
            broker_url=f"redis+socket://{servers.valkey_socket}",
            erss=erss,
            gateway=gateway,
        )
        centre.workers, centre.everyone = machines["worker"], everyone
        yield centre


def test_machines_that_start_together_migrate_once_as_an_ordinary_user(centre):
    assert sum("Applying" in machine.log("prepare") for machine in centre.everyone) == 1
    standing = "current_setting('server_version_num')::int / 10000, current_setting('is_superuser')"
    assert centre.ask(f"SELECT {standing}") == [(15, "off")]


def test_each_machine_runs_only_its_roles_and_opens_only_their_ports(centre):
    def what_runs(machine):
        ports = psutil.Process(machine.process.pid).net_connections("tcp")
        return machine.living(), sum(port.status == psutil.CONN_LISTEN for port in ports)

    assert what_runs(centre.webs[0]) == ({"web"}, 1)
    assert what_runs(centre.ingests[0]) == ({"ingest"}, 2)
    assert what_runs(centre.workers[0]) == ({"emergency worker", "routine worker", "beat"}, 0)


def test_workers_on_one_host_have_names_of_their_own(centre):
    with Celery(broker=centre.broker_url, set_as_current=False) as celery:
        answers = celery.control.ping(timeout=60, limit=4)
    assert len({name for answer in answers for name in answer}) == 4


def test_a_login_at_one_web_process_holds_at_the_other(centre):
    first, second = (machine.web for machine in centre.webs)
    with httpx.Client(trust_env=False, timeout=60) as browser:
        token = browser.get(f"{first}/accounts/login/").cookies["csrftoken"]
        login = {name: centre.users["operator"][name] for name in ("username", "password")}
        browser.post(f"{first}/accounts/login/", data=login | {"csrfmiddlewaretoken": token})
        assert browser.get(f"{second}/control-room/lists/").status_code == 200


def test_a_device_that_moves_to_the_other_ingest_in_mid_emergency_gets_its_stop(centre):
    bus = centre.fresh_bus()
    # The first socket stays open, as one does whose device has lost the network.
    with centre.ingests[0].connect() as before, centre.ingests[1].connect() as after:
        before.sendall(frames.panic(bus.imei) + heartbeat(bus.imei))
        read_until(before, b"$HBT*")
        eventually(lambda: centre.state_of(bus) == "forwarded", 60)
        centre.stop(bus, centre.webs[0])
        read_until(before, b"SET EO")
        after.sendall(frames.panic(bus.imei))
        read_until(after, b"SET EO")
        after.sendall(frames.off(bus.imei))
        eventually(lambda: centre.state_of(bus) == "closed", 60)
    assert len(centre.cases(bus)) == 1


def test_alerts_do_not_double_when_frames_alternate_between_ingest_processes(traffic):
    traffic.flows()
    nothing_is_lost_or_doubled(traffic)


def test_losing_one_machine_of_each_kind_loses_nothing(centre, traffic):
    lost_ingest = centre.ingests[0]
    for machine in (lost_ingest, centre.webs[0], centre.workers[0]):
        machine.lose()
    buses = [traffic.press() for _ in range(2)]
    eventually(lambda: all(centre.state_of(bus) == "forwarded" for bus in buses), 90)
    traffic.flows()
    # What it had acknowledged but not yet stored is on its disk, and nowhere else.
    with Machine(lost_ingest.folder, "up", "--only=ingest", **lost_ingest.environment):
        nothing_is_lost_or_doubled(traffic)
