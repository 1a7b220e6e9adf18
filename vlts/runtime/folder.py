"""Where a site keeps its data."""

import fcntl
import hashlib
import os
import secrets
import stat
from dataclasses import dataclass
from pathlib import Path
from typing import IO
from urllib.parse import quote

from vlts import config
from vlts.config import SettingError

DEFAULT_FOLDER = "vlts-data"
# A Unix socket's path holds 107 bytes, and PostgreSQL adds its own file name.
LONGEST_SOCKET_FOLDER = 85


@dataclass(frozen=True)
class DataFolder:
    path: Path

    @classmethod
    def from_environment(cls) -> "DataFolder":
        return cls(Path(config.text("VLTS_DATA", DEFAULT_FOLDER)).resolve())

    @property
    def sockets(self) -> Path:
        inside = self.path / "run"
        plain = quote(str(inside)) == str(inside)
        if plain and len(str(inside)) <= LONGEST_SOCKET_FOLDER:
            return inside
        digest = hashlib.sha256(os.fsencode(self.path)).hexdigest()[:16]
        return Path("/tmp") / f"vlts-{os.getuid()}-{digest}"

    @property
    def database_url(self) -> str:
        return f"postgresql://vlts@{quote(str(self.sockets), safe='')}/postgres"

    @property
    def valkey_socket(self) -> Path:
        return self.sockets / "valkey.sock"

    @property
    def secret_key(self) -> str:
        """Empty until `prepare` has run."""
        file = self.path / "secret_key"
        return file.read_text().strip() if file.is_file() else ""

    def prepare(self) -> None:
        for folder in (self.path, self.path / "logs", self.sockets):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        # The embedded servers trust whoever reaches their sockets.
        found = self.sockets.lstat()
        if found.st_uid != os.getuid() or not stat.S_ISDIR(found.st_mode):
            raise SettingError(f"{self.sockets} belongs to another user. Remove it and retry.")
        self.sockets.chmod(0o700)
        if not self.secret_key:
            self.write_private("secret_key", secrets.token_urlsafe(48))

    def write_private(self, name: str, content: str) -> None:
        """A reader finds the old content or the new, never a part."""
        draft = self.path / f"{name}.new"
        draft.touch(mode=0o600)
        draft.write_text(content)
        draft.replace(self.path / name)

    def lock(self) -> IO[str]:
        file = (self.path / "lock").open("w")
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            file.close()
            raise SettingError(f"another VLTS is already running on {self.path}.") from None
        return file
