"""One partition for each IST day, made when its first position arrives."""

from datetime import date

from django.db.backends.utils import CursorWrapper

from registry.days import end_of, start_of

PARENT = "tracking_position"


def ensure_partitions(cursor: CursorWrapper, scratch_table: str) -> None:
    """Makes the partitions that the rows of the scratch table need."""
    cursor.execute(
        f"""SELECT day FROM (
                SELECT DISTINCT (time AT TIME ZONE INTERVAL '05:30')::date AS day
                FROM {scratch_table}) AS days
            WHERE to_regclass('{PARENT}_' || to_char(day, 'YYYYMMDD')) IS NULL ORDER BY day"""
    )
    for (day,) in cursor.fetchall():
        _create(cursor, day)


def _create(cursor: CursorWrapper, day: date) -> None:
    name = f"{PARENT}_{day:%Y%m%d}"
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
