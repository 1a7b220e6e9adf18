"""Keeps the centre's copy of VAHAN. A later extract adds to the earlier ones and updates them."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import PurePath
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.core.files.storage import default_storage
from django.db import connection, transaction
from django.utils import timezone
from django.utils.translation import gettext

from ersslink.transport import printable
from registry.models import User
from registry.models.vahan import VahanExtract
from registry.sheets import LARGEST_FILE_BYTES
from registry.uploads import MEGABYTE, StoredUnder
from registry.vahan.extract_sheet import ExtractReader

State = VahanExtract.State
UNFINISHED = (State.WAITING, State.LOADING)
MOST_FILES = 50
MOST_ATTEMPTS = 3
MOST_LINES_KEPT = 200

# A masked value is absent from `full`, so the earlier full one stays. What was known of another
# vehicle that bore this number, or of an earlier owner, does not.
MERGE = """
    INSERT INTO registry_extractvehicle AS kept (key, chassis_number, "full", masked, extract_id)
    SELECT key, coalesce(known ->> 'chassis_number', ''), known, masked, %s FROM extract_scratch
    ON CONFLICT (key) DO UPDATE SET
        "full" = CASE
            WHEN nullif(kept.chassis_number, '') <> nullif(excluded.chassis_number, '') THEN '{}'
            WHEN upper(kept."full" ->> 'owner_name') <> upper(excluded."full" ->> 'owner_name')
                THEN kept."full" - 'owner_mobile' - 'owner_address'
            ELSE kept."full"
        END || excluded."full",
        masked = excluded.masked,
        chassis_number = coalesce(nullif(excluded.chassis_number, ''), kept.chassis_number),
        extract_id = excluded.extract_id
"""


def name_of(file: "File[Any]") -> str:
    return printable(PurePath(file.name or "file").name, 60)


def check_files(files: Sequence["File[Any]"]) -> None:
    if not 1 <= len(files) <= MOST_FILES:
        raise ValidationError(gettext("An extract is 1 to %(most)s files.") % {"most": MOST_FILES})
    for file in files:
        if file.size > LARGEST_FILE_BYTES:
            raise ValidationError(
                gettext(
                    "%(file)s is larger than %(megabytes)s MB. Split it, by office for example, and"
                    " give all the parts together."
                )
                % {"file": name_of(file), "megabytes": LARGEST_FILE_BYTES // MEGABYTE}
            )


def submit_extract(files: Sequence["File[Any]"], *, by: User | None) -> VahanExtract:
    """Stores the files for `load_extracts`. A command has no user."""
    check_files(files)
    place = StoredUnder("vahan")
    stored = [(name_of(file), default_storage.save(place(None, ""), file)) for file in files]
    names = ", ".join(name for name, _ in stored)
    return VahanExtract.objects.create(name=names[:200], stored=stored, uploaded_by=by)


def load_extracts(*, wait_for_turn: bool = False) -> None:
    """Loads all that wait, oldest first, and any whose worker died."""
    unfinished = VahanExtract.objects.filter(state__in=UNFINISHED).order_by("pk")
    if not unfinished.exists():
        return
    with _turn(wait_for_turn) as has_turn:
        while has_turn and (extract := unfinished.first()):
            if extract.attempts >= MOST_ATTEMPTS:
                _finish(extract, ["Loading broke off again and again. See the worker's log."])
                continue
            extract.state, extract.attempts = State.LOADING, extract.attempts + 1
            extract.save()
            _load(extract)


@contextmanager
def _turn(wait: bool) -> Iterator[bool]:
    """The lock is the connection's, so that it outlasts a commit and dies with its worker."""
    take = "pg_advisory_lock" if wait else "pg_try_advisory_lock"
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {take}(hashtext('vahan extracts'))")
        has_turn = wait or cursor.fetchone()[0]
        try:
            yield has_turn
        finally:
            if has_turn:
                cursor.execute("SELECT pg_advisory_unlock(hashtext('vahan extracts'))")


@transaction.atomic
def _load(extract: VahanExtract) -> None:
    reader = ExtractReader()
    with connection.cursor() as cursor:
        cursor.execute("CREATE TEMP TABLE extract_scratch (key text, known jsonb, masked jsonb)")
        for name, place in extract.stored:
            with default_storage.open(place) as file:
                entries = reader.read(name, file.read())
            with cursor.copy("COPY extract_scratch FROM STDIN") as copy:
                for entry in entries:
                    copy.write_row((entry.key, json.dumps(entry.full), json.dumps(entry.masked)))
        if not reader.problems:
            cursor.execute(MERGE, [extract.pk])
            extract.vehicles = reader.vehicles
        cursor.execute("DROP TABLE extract_scratch")
    extract.notes = _first_lines(reader.notes)
    _finish(extract, reader.problems)


def _finish(extract: VahanExtract, problems: list[str]) -> None:
    places = [place for _, place in extract.stored]
    extract.state = State.REFUSED if problems else State.LOADED
    extract.problems, extract.finished_at = _first_lines(problems), timezone.now()
    extract.stored = []
    extract.save()
    transaction.on_commit(lambda: _discard(places), robust=True)


def _discard(places: list[str]) -> None:
    for place in places:
        default_storage.delete(place)


def _first_lines(lines: list[str]) -> str:
    rest = len(lines) - MOST_LINES_KEPT
    return "\n".join(lines[:MOST_LINES_KEPT] + ([f"And {rest:,} more."] if rest > 0 else []))
