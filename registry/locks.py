from django.db import connection


def take_turn(work: str) -> None:
    """Waits for whoever else is doing this work, and keeps the turn until the transaction ends."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(hashtext(%s))", [work])
