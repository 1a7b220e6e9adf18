from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from django.db import connection


@contextmanager
def free_turn(*names: str) -> Iterator[bool]:
    """Takes the first of these that nobody holds, without waiting. It dies with its worker."""
    with connection.cursor() as cursor, ExitStack() as held:
        for name in names:
            cursor.execute("SELECT pg_try_advisory_lock(hashtext(%s))", [name])
            if cursor.fetchone()[0]:
                held.callback(cursor.execute, "SELECT pg_advisory_unlock(hashtext(%s))", [name])
                yield True
                return
        yield False
