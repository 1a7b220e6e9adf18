"""`vlts backup`."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

import zstandard

from tracking.history.partitions import TABLES_STAY
from vlts.backup import database
from vlts.backup.command_line import key_fingerprint, run
from vlts.backup.container import DATABASE, UPLOADS, BackupError, chunks_of, writing
from vlts.runtime.folder import DataFolder
from vlts.runtime.up import DEMO_MARK


def main(argv: list[str]) -> int:
    return run("backup", "Saves a site's database and uploads, running or not.", argv, back_up)


def back_up(folder: DataFolder, path: Path) -> str:
    uploads = folder.path / "uploads"
    if path.exists():
        raise BackupError(f"{path} exists already. Give the backup a new file's name.")
    if not path.parent.is_dir():
        raise BackupError(f"there is no folder {path.parent}.")
    if path.resolve().is_relative_to(uploads):
        raise BackupError("a backup cannot be kept among the uploads that it holds.")
    if not (folder.path / ("" if database.own_server() else "postgres")).is_dir():
        raise BackupError(f"there is no site in {folder.path}. Name its folder with --data.")
    with database.served(folder, may_be_running=True) as url, database.connect(url) as connection:
        if connection.execute("SELECT to_regclass('tracking_position')").fetchone() == (None,):
            raise BackupError("the database holds no site. Check DATABASE_URL and --data.")
        connection.execute("SET idle_session_timeout = 0")
        connection.execute("SELECT pg_advisory_lock_shared(hashtext(%s))", [TABLES_STAY])
        facts = {
            "version": version("vlts"),
            "made_at": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}",
            "migrations": connection.execute("SELECT app, name FROM django_migrations").fetchall(),
            "is_demo": (folder.path / DEMO_MARK).exists(),
            "key_fingerprint": key_fingerprint(folder),
        }
        with writing(path, facts) as writer:
            writer.add(DATABASE, _compressed(database.dump(url)))
            # After the dump, so that every file that it names has been written.
            for file in sorted(one for one in uploads.rglob("*") if one.is_file()):
                with suppress(FileNotFoundError), file.open("rb") as content:
                    writer.add(UPLOADS + file.relative_to(uploads).as_posix(), chunks_of(content))
    return (
        f"Saved the database and {len(writer.checksums) - 1:,} uploads in {path} "
        f"({path.stat().st_size / 1e6:,.1f} MB).\n"
        "It does not hold the secret key, the archive or the journal: keep copies of those too."
    )


def _compressed(chunks: Iterable[bytes]) -> Iterator[bytes]:
    frame = zstandard.ZstdCompressor(write_checksum=True).compressobj()
    yield from map(frame.compress, chunks)
    yield frame.flush()
