"""Keeps twin workers from running the same sweep at once."""

from django.db import connection


def take_turn(sweep: str) -> bool:
    """False if another worker has it. The turn lasts until the transaction ends."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_xact_lock(hashtext(%s))", [sweep])
        return bool(cursor.fetchone()[0])
