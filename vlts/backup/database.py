"""Dumps and loads a site's database with PostgreSQL's own tools."""

import os
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import psycopg
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from vlts import config
from vlts.backup.container import BackupError, chunks_of
from vlts.config import SettingError
from vlts.runtime import embedded
from vlts.runtime.folder import DataFolder
from vlts.runtime.programs import postgres_builds
from vlts.runtime.supervisor import Supervisor

# The dump's first lines set this, which PostgreSQL before 17 does not know.
NEWER_SETTING = b"SET transaction_timeout = 0;\n"


def own_server() -> str:
    return config.url("DATABASE_URL", "postgresql", "postgres")


@contextmanager
def served(folder: DataFolder, *, may_be_running: bool) -> Iterator[str]:
    """Gives the database's address. A stopped site stays stopped, but for its PostgreSQL."""
    if may_be_running and own_server():
        yield own_server()
        return
    try:
        lock = folder.lock()
    except SettingError:
        if not may_be_running:
            raise BackupError(
                f"a site is running on {folder.path}. Restore into a new one."
            ) from None
        lock = None
    if lock is None:
        yield folder.database_url
        return
    supervisor = Supervisor(folder.path / "logs")
    with lock:
        try:
            if not own_server():
                folder.prepare()
                embedded.start_postgres(supervisor, folder)
            yield own_server() or folder.database_url
        finally:
            supervisor.stop()


def connect(url: str) -> psycopg.Connection[Any]:
    try:
        return psycopg.connect(url, autocommit=True, connect_timeout=10)
    except psycopg.OperationalError as error:
        raise BackupError(f"the database does not answer.\n{error}") from None


def dump(url: str) -> Iterator[bytes]:
    """Plain SQL of one instant, which an older server can load too."""
    options = ["--no-owner", "--no-privileges", "--no-tablespaces", "--no-comments"]
    with _running("pg_dump", url, [*options, "--encoding=UTF8"], stdout=subprocess.PIPE) as tool:
        assert tool.stdout
        yield from chunks_of(tool.stdout)


def load(url: str, sql: Iterable[bytes], *, before_commit: Callable[[], None]) -> None:
    """All or nothing: if we are killed, psql meets the end of its input before any COMMIT."""
    options = ["--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1"]
    with (
        _running("psql", url, options, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as tool,
        # If psql stops, its own message is the one to give.
        suppress(BrokenPipeError),
    ):
        assert tool.stdin
        with tool.stdin as script:
            script.write(b"BEGIN;\n")
            for place, chunk in enumerate(sql):
                script.write(chunk if place else chunk.replace(NEWER_SETTING, b"", 1))
            before_commit()
            script.write(b"\nCOMMIT;\n")


@contextmanager
def _running(
    name: str, url: str, options: list[str], **streams: int
) -> Iterator[subprocess.Popen[bytes]]:
    # The tools can read a server of their own version or an older one.
    tools = Path(config.text("VLTS_POSTGRES_TOOLS") or max(postgres_builds()).folder)
    address: dict[str, Any] = conninfo_to_dict(url)
    # A command line can be read by every user of the machine.
    secret = {"PGPASSWORD": address.pop("password")} if "password" in address else {}
    command = [str(tools / name), *options, "--no-password", f"--dbname={make_conninfo(**address)}"]
    with tempfile.TemporaryFile() as errors:
        with subprocess.Popen(
            command,
            env={**os.environ, **secret},
            stdin=streams.get("stdin", subprocess.DEVNULL),
            stdout=streams["stdout"],
            stderr=errors,
        ) as tool:
            yield tool
        if tool.returncode:
            raise BackupError(f"{name} failed.\n{_end_of(errors)}")


def _end_of(log: IO[bytes]) -> str:
    log.seek(0)
    return log.read()[-1500:].decode(errors="replace").strip()
