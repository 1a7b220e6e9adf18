"""Lists the files of a dossier, zipped or not, within limits. Nothing is ever unpacked."""

import os
import stat
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO

MOST_ENTRIES = 1000
MOST_BYTES = 8 * 2**30
LARGEST_DIRECTORY_BYTES = 2**20
# Python unpacks the other methods with no bound on memory.
METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
TOO_MANY = f"it holds more than {MOST_ENTRIES} files, which no dossier does"


class Unreadable(Exception):
    """The whole cannot be checked. The message says why."""


@dataclass(frozen=True)
class Entry:
    name: str
    size: int
    # None for a link, a pipe or the like, which is never opened.
    open: Callable[[], IO[bytes]] | None


@contextmanager
def entries_of(path: Path) -> Iterator[list[Entry]]:
    if path.is_dir():
        found = list(islice(_in_folder(path), MOST_ENTRIES + 1))
        yield _within_limits(found)
    elif not path.is_file():
        raise Unreadable("there is no such file or folder")
    else:
        with path.open("rb") as file, _open_zip(file) as archive:
            yield _within_limits(list(_in_zip(archive)))


def _within_limits(entries: list[Entry]) -> list[Entry]:
    if len(entries) > MOST_ENTRIES:
        raise Unreadable(TOO_MANY)
    # The ZIP reader never gives more of a file than its stated size.
    if sum(entry.size for entry in entries) > MOST_BYTES:
        raise Unreadable(f"it unpacks to more than the limit of {MOST_BYTES / 2**30:g} GiB")
    return entries


def _in_folder(folder: Path, prefix: str = "") -> Iterator[Entry]:
    with os.scandir(folder) as children:
        for child in children:
            path, facts = Path(child.path), child.stat(follow_symlinks=False)
            if stat.S_ISDIR(facts.st_mode):
                yield from _in_folder(path, f"{prefix}{child.name}/")
            else:
                opener = partial(_open_file, path) if stat.S_ISREG(facts.st_mode) else None
                yield Entry(prefix + child.name, facts.st_size, opener)


def _open_file(path: Path) -> IO[bytes]:
    return path.open("rb")


class _Rationed:
    """A ZIP's list of files is loaded in one read, so refusing a long read bounds that list."""

    def __init__(self, file: IO[bytes]) -> None:
        self.file = file
        self.seek, self.tell, self.seekable = file.seek, file.tell, file.seekable

    def read(self, size: int = -1) -> bytes:
        if size > LARGEST_DIRECTORY_BYTES:
            raise Unreadable(TOO_MANY)
        return self.file.read(size)


def _open_zip(file: IO[bytes]) -> zipfile.ZipFile:
    begins_as_zip = file.read(2) == b"PK"
    try:
        return zipfile.ZipFile(_Rationed(file))
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        if begins_as_zip:
            raise Unreadable("the ZIP file is cut short or damaged; get a fresh copy") from None
        raise Unreadable("it is not a ZIP file; give the whole dossier, or its folder") from None


def _in_zip(archive: zipfile.ZipFile) -> Iterator[Entry]:
    for member in archive.infolist():
        # Some Windows programs write backslashes.
        name = member.filename.replace("\\", "/").removeprefix("./")
        if (not name or name.endswith("/")) and not member.file_size:
            continue
        if member.flag_bits & 1:
            raise Unreadable("it is locked with a password; unzip it, and check the folder")
        if member.compress_type not in METHODS:
            raise Unreadable("it is packed in an unusual way; unzip it, and check the folder")
        is_link = stat.S_ISLNK(member.external_attr >> 16)
        yield Entry(name, member.file_size, None if is_link else partial(archive.open, member))
