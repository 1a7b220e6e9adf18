import json
from argparse import ArgumentParser
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.core.management.base import BaseCommand, CommandError

from registry.vahan.extract_sheet import ExtractReader
from registry.vahan.extracts import check_files, load_extracts, name_of, submit_extract
from registry.vahan.facts import facts_from


class Command(BaseCommand):
    help = "Loads vehicles exported from VAHAN: all the files, or nothing if any row is unusable."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("paths", nargs="+", type=Path, metavar="FILE", help="CSV or XLSX")
        parser.add_argument(
            "--check",
            action="store_true",
            help="Print each vehicle as it is understood, and load nothing. Needs no server.",
        )

    def handle(self, *args: Any, paths: list[Path], check: bool, **options: Any) -> None:
        with ExitStack() as stack:
            try:
                files = [File(stack.enter_context(path.open("rb"))) for path in paths]
                check_files(files)
            except OSError as error:
                raise CommandError(f"{error.filename}: {error.strerror}") from None
            except ValidationError as error:
                raise CommandError(error.message) from None
            notes, problems = self._show(files) if check else self._load(files)
        if notes:
            self.stderr.write(notes)
        if problems:
            raise CommandError(f"Nothing was loaded.\n{problems}")

    def _show(self, files: list["File[Any]"]) -> tuple[str, str]:
        reader = ExtractReader()
        for file in files:
            for entry in reader.read(name_of(file), file.read()):
                facts = asdict(facts_from("extract", entry.full, entry.masked))
                self.stdout.write(json.dumps(facts, default=str, sort_keys=True))
        return "\n".join(reader.notes), "\n".join(reader.problems)

    def _load(self, files: list["File[Any]"]) -> tuple[str, str]:
        extract = submit_extract(files, by=None)
        load_extracts(wait_for_turn=True)
        extract.refresh_from_db()
        if not extract.problems:
            self.stdout.write(f"Vehicles loaded: {extract.vehicles:,}")
        return extract.notes, extract.problems
