"""What the two commands share."""

import argparse
import hashlib
import signal
import sys
from collections.abc import Callable
from pathlib import Path

import psycopg

from vlts import config
from vlts.backup.container import BackupError
from vlts.runtime.folder import DEFAULT_FOLDER, DataFolder
from vlts.runtime.supervisor import StartError


def run(name: str, summary: str, argv: list[str], work: Callable[[DataFolder, Path], str]) -> int:
    parser = argparse.ArgumentParser(prog=f"vlts {name}", description=summary)
    parser.add_argument("file", type=Path, help="the backup")
    default_folder = config.text("VLTS_DATA", DEFAULT_FOLDER)
    parser.add_argument("--data", type=Path, default=default_folder, help="the site's data folder")
    options = parser.parse_args(argv)
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        print(work(DataFolder(options.data.resolve()), options.file))
    except (BackupError, StartError, OSError, psycopg.Error) as error:
        print(f"vlts {name}: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(f"vlts {name}: stopped before it had finished.", file=sys.stderr)
        return 130
    finally:
        signal.signal(signal.SIGTERM, usual)
    return 0


def key_fingerprint(folder: DataFolder) -> str:
    """Tells whether two sites have the same secret key, without giving it away."""
    key = config.text("VLTS_SECRET_KEY") or folder.secret_key
    return hashlib.scrypt(key.encode(), salt=b"vlts backup", n=2**12, r=8, p=1, dklen=8).hex()
