"""Runs a PostgreSQL and a Valkey of the site's own, inside its data folder."""

import os
import shutil
import signal
import socket
import subprocess
from pathlib import Path

import psutil
import psycopg

from vlts.runtime.folder import DataFolder
from vlts.runtime.programs import postgres_for, valkey_server
from vlts.runtime.supervisor import Child, StartError, Supervisor

# PostgreSQL refuses to run as root. In a user namespace root's files look like this user's,
# so no account is added and no folder is opened up.
AS_ORDINARY_USER = ["unshare", "--user", "--map-user=1000", "--map-group=1000"]
MOST_BUFFERS_MB = 4096


def start_postgres(supervisor: Supervisor, folder: DataFolder) -> None:
    cluster = folder.path / "postgres"
    version, binaries = postgres_for(cluster)
    prefix = _ordinary_user_prefix()
    if not cluster.exists():
        # Made under another name, so that an interrupted first start leaves no half cluster.
        draft = folder.path / "postgres.new"
        shutil.rmtree(draft, ignore_errors=True)
        options = ["-U", "vlts", "--auth=trust", "--encoding=UTF8", "--locale=C"]
        # Text sorts by its bytes, and has a case in every script.
        if version >= 17:
            options += ["--locale-provider=builtin", "--builtin-locale=C.UTF-8"]
        else:
            options += ["--lc-ctype=C.UTF-8"]
        supervisor.run_once(
            Child("postgres", [*prefix, str(binaries / "initdb"), "-D", str(draft), *options])
        )
        draft.rename(cluster)
    command = [*prefix, str(binaries / "postgres"), "-D", str(cluster), "-k", str(folder.sockets)]
    command += [f"--{name}={value}" for name, value in _postgres_settings().items()]
    child = Child("postgres", command, stop_signal=signal.SIGINT, is_server=True)
    supervisor.wait_for(supervisor.start(child), lambda: _postgres_answers(folder.database_url))


def _postgres_settings() -> dict[str, str]:
    # Each vehicle has a page of today's index that it writes to, and they should all fit.
    buffers_mb = min(psutil.virtual_memory().total // 6 // 2**20, MOST_BUFFERS_MB)
    return {
        "listen_addresses": "",
        "shared_buffers": f"{buffers_mb}MB",
        # After a checkpoint each of those pages is logged whole, so checkpoints should be rare.
        "max_wal_size": "8GB",
        "checkpoint_timeout": "15min",
        "random_page_cost": "1.1",
        "jit": "off",
        # An error's statement and detail would put people's names and numbers in the log.
        "log_min_error_statement": "panic",
        "log_error_verbosity": "terse",
    }


def start_valkey(supervisor: Supervisor, folder: DataFolder) -> None:
    # Valkey carries only hints, so it keeps nothing on disk.
    options = ["--port", "0", "--unixsocket", str(folder.valkey_socket), "--save", ""]
    options += ["--dir", str(folder.sockets), "--locale-collate", "C"]
    child = Child("valkey", [str(valkey_server()), *options], is_server=True)
    supervisor.wait_for(supervisor.start(child), lambda: _socket_answers(folder.valkey_socket))


def _ordinary_user_prefix() -> list[str]:
    if os.geteuid() != 0:
        return []
    if shutil.which("unshare"):
        trial = subprocess.run([*AS_ORDINARY_USER, "true"], capture_output=True)
        if trial.returncode == 0:
            return AS_ORDINARY_USER
    raise StartError(
        "PostgreSQL cannot run as root, and this system does not allow the user namespace that "
        "gets round it. Run VLTS as an ordinary user, or set DATABASE_URL to your own server."
    )


def _postgres_answers(url: str) -> bool:
    try:
        psycopg.connect(url, connect_timeout=2).close()
    except psycopg.OperationalError:
        return False
    return True


def _socket_answers(path: Path) -> bool:
    with socket.socket(socket.AF_UNIX) as probe:
        return probe.connect_ex(str(path)) == 0
