"""The `vlts` command: Django's management commands, plus those that need no running site."""

import os
import sys
from importlib import import_module

from vlts import config

# These start before Django does, or without it: each names the module whose `main` runs it.
STANDALONE = {
    "up": ("vlts.runtime.up", "run a site: web, ingest, workers and the embedded servers"),
    "demo": ("vlts.demo.up", "run a site with a simulated Meghalaya and a sandbox"),
    "backup": ("vlts.backup.saving", "save a site's database and uploads in one file"),
    "restore": ("vlts.backup.restoring", "fill a new site from a backup"),
    "bench": ("vlts.bench.up", "measure a site of a whole state's size on this machine"),
    "decode": ("vlts.decode", "print the records in captured device bytes"),
    "verify_dossier": ("vlts.dossier.verifying", "check that a case's dossier is as it was issued"),
    "import_devices": ("vlts.import_devices", "check or load a sheet of devices"),
}


def main() -> int:
    command = sys.argv[1] if len(sys.argv) > 1 else "help"
    try:
        if command in STANDALONE:
            status: int = import_module(STANDALONE[command][0]).main(sys.argv[2:])
            return status
        if command in ("help", "--help", "-h") and len(sys.argv) <= 2:
            for name, (_, summary) in STANDALONE.items():
                print(f"vlts {name:16}{summary}")
        return run_management_command(command)
    except config.SettingError as error:
        print(f"vlts: {error}", file=sys.stderr)
        return 2


def run_management_command(command: str) -> int:
    from django.core.management import execute_from_command_line
    from django.db import OperationalError

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "vlts.settings")
    try:
        execute_from_command_line(["vlts", *sys.argv[1:]])
    except OperationalError as error:
        question = "Is the site running, and does VLTS_DATA name its data folder?"
        if config.text("DATABASE_URL"):
            question = "Is DATABASE_URL right?"
        print(f"vlts: the database does not answer. {question}\n{error}", file=sys.stderr)
        return 1
    return 0
