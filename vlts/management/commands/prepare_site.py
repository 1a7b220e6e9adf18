import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.management import BaseCommand, call_command
from django.db import connection

from tracking.models import District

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
    help = "Migrates the database, and loads the state's bundled map if there is none yet."

    def handle(self, *args: Any, **options: Any) -> None:
        with _alone():
            call_command("migrate", interactive=False)
            if not District.objects.exists():
                call_command("load_map")
