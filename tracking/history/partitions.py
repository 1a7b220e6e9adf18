"""One partition for each IST day, made when its first position arrives."""

from datetime import date

from django.db import OperationalError, connection, transaction
from django.db.backends.utils import CursorWrapper
from psycopg.errors import LockNotAvailable

from registry.days import end_of, start_of

PARENT = "tracking_position"
# Everyone queues behind a lock that is waiting, so it gives up soon and tries again later.
LOCK_PATIENCE = "250ms"
# Autovacuum gives way to a lock that has waited for a second.
VACUUM_PATIENCE = "3s"
# A backup shares this advisory lock, since it could not read a table that has been dropped.
TABLES_STAY = "position tables stay"


def name_of(day: date) -> str:
    return f"{PARENT}_{day:%Y%m%d}"


def ensure_partitions(cursor: CursorWrapper, scratch_table: str) -> list[date]:
    """Makes the partitions that the rows of the scratch table need, and gives their days."""
    # The lock that inserting needs anyway. Taken now, it keeps what we find from being dropped.
    cursor.execute(f"LOCK TABLE ONLY {PARENT} IN ROW EXCLUSIVE MODE")
    cursor.execute(
        f"""SELECT day, to_regclass('{PARENT}_' || to_char(day, 'YYYYMMDD')) IS NULL FROM (
                SELECT DISTINCT (time AT TIME ZONE INTERVAL '05:30')::date AS day
                FROM {scratch_table}) AS days
            ORDER BY day"""
    )
    days = dict(cursor.fetchall())
    for day, is_missing in days.items():
        if is_missing:
            _create(cursor, day)
    return list(days)


def partitioned_days() -> dict[date, int]:
    """Each day that has rows, with the bytes that they and their index take."""
    with connection.cursor() as cursor:
        cursor.execute(
            f"""SELECT to_date(right(relname, 8), 'YYYYMMDD'), pg_total_relation_size(oid)
                FROM pg_class JOIN pg_inherits ON inhrelid = oid
                WHERE inhparent = '{PARENT}'::regclass"""
        )
        return {day: size or 0 for day, size in cursor.fetchall()}


def wait_for_writers(day: date) -> bool:
    return _lock_soon(day, f"LOCK TABLE {name_of(day)} IN SHARE MODE")


def lock_for_dropping(day: date) -> bool:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_xact_lock(hashtext(%s))", [TABLES_STAY])
        if cursor.fetchone() != (True,):
            return False
    return _lock_soon(day, f"LOCK TABLE ONLY {PARENT}, {name_of(day)} IN ACCESS EXCLUSIVE MODE")


def _lock_soon(day: date, statement: str) -> bool:
    """The limit stays for the rest of the transaction, which others are now waiting for."""
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            # Neither readers nor writers queue behind this one.
            cursor.execute(f"SET LOCAL lock_timeout = '{VACUUM_PATIENCE}'")
            cursor.execute(f"LOCK TABLE {name_of(day)} IN SHARE UPDATE EXCLUSIVE MODE")
            cursor.execute(f"SET LOCAL lock_timeout = '{LOCK_PATIENCE}'")
            cursor.execute(statement)
    except OperationalError as error:
        if isinstance(error.__cause__, LockNotAvailable):
            return False
        raise
    return True


def _create(cursor: CursorWrapper, day: date) -> None:
    name = name_of(day)
    # The lock that attaching needs anyway. It stops only a twin that is making a partition too.
    cursor.execute(f"LOCK TABLE ONLY {PARENT} IN SHARE UPDATE EXCLUSIVE MODE")
    cursor.execute("SELECT to_regclass(%s)", [name])
    if cursor.fetchone() != (None,):
        return
    # Made apart and then attached, since PARTITION OF would block every reader.
    cursor.execute(f"CREATE TABLE {name} (LIKE {PARENT} INCLUDING ALL)")
    cursor.execute(
        f"ALTER TABLE {PARENT} ATTACH PARTITION {name} "
        f"FOR VALUES FROM ('{start_of(day)}') TO ('{end_of(day)}')"
    )
