"""`vlts restore`."""

import os
import shutil
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import django
import zstandard
from django.db.migrations.loader import MigrationLoader

from tracking.retention.storage import sync
from vlts.backup import database
from vlts.backup.command_line import key_fingerprint, run
from vlts.backup.container import CHUNK_BYTES, DATABASE, UPLOADS, BackupError, sha256_of, verified
from vlts.runtime.folder import DataFolder
from vlts.runtime.up import DEMO_MARK

HAS_TABLES = "SELECT EXISTS (SELECT FROM pg_tables WHERE schemaname = 'public')"


def main(argv: list[str]) -> int:
    return run("restore", "Fills a new, empty site from a backup.", argv, restore)


def restore(folder: DataFolder, path: Path) -> str:
    with verified(path) as (archive, manifest):
        _refuse_later_version(path, manifest)
        _refuse_other_uploads(folder, manifest)
        folder.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        with database.served(folder, may_be_running=False) as url:
            with database.connect(url) as connection:
                if connection.execute(HAS_TABLES).fetchone() != (False,):
                    raise _not_empty("its database has tables")
            _fill(folder, url, archive, manifest)
            with database.connect(url) as connection:
                connection.execute("ANALYZE")
    lines = [
        f"Restored the site as it was at {manifest['made_at']} into {folder.path}.",
        "Before starting it, put back the archive, and the journal if you have it: "
        "frames since the backup are then stored again.",
    ]
    if key_fingerprint(folder) != manifest["key_fingerprint"]:
        lines.append(
            f"Its secret key is not the old site's. Copy that to {folder.path / 'secret_key'}, "
            "or everyone is signed out and links sent earlier stop working."
        )
    return "\n".join(lines)


def _refuse_later_version(path: Path, manifest: dict[str, Any]) -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "vlts.settings")
    django.setup()
    ours = MigrationLoader(None).disk_migrations
    known = {*ours, *(tuple(old) for migration in ours.values() for old in migration.replaces)}
    if any(tuple(applied) not in known for applied in manifest["migrations"]):
        raise BackupError(
            f"{path} was made by a later version of VLTS ({manifest['version']}). "
            "Upgrade this one first."
        )


def _refuse_other_uploads(folder: DataFolder, manifest: dict[str, Any]) -> None:
    """The backup's own may be there, from a restore that was killed at its last moment."""
    for file in (folder.path / UPLOADS).rglob("*"):
        if file.is_file():
            with file.open("rb") as content:
                name = file.relative_to(folder.path).as_posix()
                if sha256_of(content) != manifest["sha256"].get(name):
                    raise _not_empty("it has uploads")


def _not_empty(why: str) -> BackupError:
    also = " and a new database" if database.own_server() else ""
    return BackupError(
        f"the site is not empty: {why}. Nothing was changed. "
        f"Restore into a new folder (--data){also}, before the site's first start."
    )


def _fill(folder: DataFolder, url: str, archive: ZipFile, manifest: dict[str, Any]) -> None:
    """The database's commit comes last, and is what makes it a site."""
    draft = folder.path / "restoring"
    shutil.rmtree(draft, ignore_errors=True)
    placed: list[Path] = []

    def place_files() -> None:
        for file in [one for one in draft.rglob("*") if one.is_file()]:
            target = folder.path / file.relative_to(draft)
            target.parent.mkdir(parents=True, exist_ok=True)
            placed.append(target)
            # The uploads may be on a disk of their own.
            shutil.move(file, target)
            sync(target)
        for parent in {parent for file in placed for parent in file.parents}:
            if parent.is_relative_to(folder.path):
                sync(parent)

    try:
        draft.mkdir()
        archive.extractall(draft, [name for name in manifest["sha256"] if name != DATABASE])
        # Its logins are no secret, so it must not become a real site by way of a backup.
        if manifest["is_demo"]:
            (draft / DEMO_MARK).touch()
        with archive.open(DATABASE) as dump:
            sql = zstandard.ZstdDecompressor().read_to_iter(dump, write_size=CHUNK_BYTES)
            database.load(url, sql, before_commit=place_files)
    except (BackupError, OSError):
        for file in placed:
            file.unlink(missing_ok=True)
        raise
    finally:
        shutil.rmtree(draft, ignore_errors=True)
