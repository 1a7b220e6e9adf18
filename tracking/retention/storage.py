"""The archive's default storage."""

import os
from pathlib import Path
from typing import IO, Any

from django.core.files.storage import FileSystemStorage


class ArchiveError(Exception):
    """A file is missing or not what it should be. The message names it."""


class Folder(FileSystemStorage):
    """Private, and synced to disk, since the only other copy is dropped once a file is saved."""

    def __init__(self, location: str) -> None:
        super().__init__(location, file_permissions_mode=0o600, directory_permissions_mode=0o700)

    def save(self, name: str | None, content: IO[Any], max_length: int | None = None) -> str:
        name = super().save(name, content, max_length)
        file = Path(self.path(name))
        for path in (file, *file.parents[: len(Path(name).parts)]):
            sync(path)
        return name


def sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
