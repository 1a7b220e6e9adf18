from argparse import ArgumentParser
from datetime import date
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.utils import timezone

from registry.days import day_of
from registry.models import Vehicle
from tracking.summaries.redoing import redo_days

MOST_DAYS = 366


class Command(BaseCommand):
    help = "Works day summaries out afresh, as after a restore or a corrected fitment."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("first", type=date.fromisoformat, help="An IST day, as YYYY-MM-DD.")
        parser.add_argument("last", type=date.fromisoformat, nargs="?", help="Today, unless given.")
        parser.add_argument("--vehicle", action="append", help="Repeatable. All, unless given.")
        parser.add_argument(
            "--force", action="store_true", help="Lets an archived day's summary lose reports."
        )

    def handle(self, *args: Any, **options: Any) -> None:
        first, last = options["first"], options["last"] or day_of(timezone.now())
        if first.year < 2000 or last.year > 2999:
            raise CommandError("The days must lie in the years 2000 to 2999.")
        if not 0 <= (last - first).days < MOST_DAYS:
            raise CommandError(f"Give the earlier day first, and {MOST_DAYS} days at most.")
        ids = [_id_of(number) for number in options["vehicle"] or []]
        written = redo_days(first, last, ids or None, force=options["force"])
        self.stdout.write(f"Summaries written: {written:,}")


def _id_of(number: str) -> int:
    vehicle = Vehicle.objects.numbered(number).first()
    if vehicle is None:
        raise CommandError(f"No vehicle has the number {number}.")
    return vehicle.pk
