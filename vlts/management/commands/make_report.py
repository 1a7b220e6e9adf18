import os
from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand

from vlts.reports.making import make_file


class Command(BaseCommand):
    help = "Writes the file of one report. Only the worker runs it."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("run", type=int)
        parser.add_argument("attempt", type=int)

    def handle(self, *args: Any, **options: Any) -> None:
        # Frames and panics come first.
        os.nice(10)
        make_file(options["run"], options["attempt"])
