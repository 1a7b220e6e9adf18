from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import transaction
from django.utils import timezone

from registry.locks import take_turn
from tracking.retention.forms import RestoreForm
from tracking.retention.holds import USUAL_HOLD_DAYS
from tracking.retention.jobs import TURN
from tracking.retention.restoring import restore_step


class Command(BaseCommand):
    help = "Puts archived positions and alerts online again, for a time."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--from", dest="first_day", required=True, metavar="YYYY-MM-DD")
        parser.add_argument("--to", dest="last_day", required=True, metavar="YYYY-MM-DD")
        parser.add_argument("--vehicle", default="", help="its number; all vehicles by default")
        parser.add_argument("--hold-days", default=USUAL_HOLD_DAYS, help="how long they stay")

    def handle(self, *args: Any, **options: Any) -> None:
        form = RestoreForm(options)
        if not (wish := form.submit(by=None)):
            reasons = [f"{field.label}: {error}" for field in form for error in field.errors]
            raise CommandError(" ".join([*reasons, *map(str, form.non_field_errors())]))
        while not wish.finished_at:
            self.stdout.write(f"{wish.files_done} of {wish.files} files")
            with transaction.atomic():
                take_turn(TURN)
                restore_step()
            wish.refresh_from_db()
        self.stdout.write(
            f"{wish.positions:,} positions and {wish.alerts:,} alerts are online until "
            f"{timezone.localtime(wish.held_until):%d %b %Y %H:%M} IST."
        )
        if wish.problems:
            raise CommandError(f"The rest could not be restored.\n{wish.problems.strip()}")
