"""The backup file: a ZIP of the database's dump, the uploads and a manifest with their SHA-256."""

import hashlib
import json
import os
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any

from tracking.retention.storage import sync

FORMAT = 1
MANIFEST = "vlts-backup.json"
DATABASE = "database.sql.zst"
UPLOADS = "uploads/"
CHUNK_BYTES = 1 << 20


class BackupError(Exception):
    """A backup cannot be made or restored. The message says why, in plain words."""


def chunks_of(file: IO[bytes]) -> Iterator[bytes]:
    return iter(lambda: file.read(CHUNK_BYTES), b"")


def sha256_of(file: IO[bytes]) -> str:
    digest = hashlib.sha256()
    for chunk in chunks_of(file):
        digest.update(chunk)
    return digest.hexdigest()


class Writer:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self.checksums: dict[str, str] = {}

    def add(self, name: str, chunks: Iterable[bytes]) -> None:
        digest = hashlib.sha256()
        with self.archive.open(name, "w", force_zip64=True) as member:
            for chunk in chunks:
                member.write(chunk)
                digest.update(chunk)
        self.checksums[name] = digest.hexdigest()


@contextmanager
def writing(path: Path, facts: dict[str, Any]) -> Iterator[Writer]:
    """The file is private, and gets its name only once it is whole and has been read back."""
    descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.", suffix=".part")
    draft = Path(name)
    try:
        with os.fdopen(descriptor, "wb") as file, zipfile.ZipFile(file, "w") as archive:
            writer = Writer(archive)
            yield writer
            manifest = {"format": FORMAT, **facts, "sha256": writer.checksums}
            archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
        sync(draft)
        with verified(draft):
            draft.replace(path)
        sync(path.parent)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def verified(path: Path) -> Iterator[tuple[zipfile.ZipFile, dict[str, Any]]]:
    """Gives the file and its manifest, once every byte has been checked."""
    if not path.is_file():
        raise BackupError(f"there is no file {path}.")
    with path.open("rb") as file:
        try:
            archive = zipfile.ZipFile(file)
            manifest = _check(path, archive)
        except BackupError:
            raise
        # What a changed byte makes the ZIP and JSON readers raise is of many kinds.
        except Exception as error:
            raise BackupError(
                f"{path} is damaged or cut short, or is not a VLTS backup. Use another copy."
            ) from error
        yield archive, manifest


def _check(path: Path, archive: zipfile.ZipFile) -> dict[str, Any]:
    manifest: dict[str, Any] = json.loads(archive.read(MANIFEST))
    if manifest["format"] > FORMAT:
        raise BackupError(f"{path} was made by a later version of VLTS. Upgrade this one first.")
    for name in {DATABASE, *manifest["sha256"]}:
        is_upload = name.startswith(UPLOADS) and ".." not in PurePosixPath(name).parts
        if not (is_upload or name == DATABASE):
            raise ValueError(name)
        with archive.open(name) as member:
            if sha256_of(member) != manifest["sha256"][name]:
                raise BackupError(
                    f"{path} is damaged: {name} fails its checksum. Use another copy."
                )
    return manifest
