import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command
from django.db import connection

from tracking.places import loading
from tracking.places.geojson import MapFileError

TURN = "prepare the site"


@contextmanager
def _alone() -> Iterator[None]:
    """Several machines may start at once."""
    with connection.cursor() as cursor:
        # Asks again and again, since a waiting query would stall an index built concurrently.
        while True:
            cursor.execute("SELECT pg_try_advisory_lock(hashtext(%s))", [TURN])
            if cursor.fetchone() == (True,):
                break
            time.sleep(0.2)
        # After a failure the process ends, and that gives up the turn.
        yield
        cursor.execute("SELECT pg_advisory_unlock(hashtext(%s))", [TURN])


class Command(BaseCommand):
    help = "Migrates the database, and loads the state's bundled map unless it has its own."

    def handle(self, *args: Any, **options: Any) -> None:
        with _alone():
            call_command("migrate", interactive=False)
            try:
                loading.follow_state(settings.STATE_NAME)
            except MapFileError as error:
                raise CommandError(error) from None
