"""Parquet files in the archive. Each is named after its SHA-256, so none replaces another."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from tempfile import TemporaryFile
from typing import IO, Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from django.core.files import File
from django.core.files.storage import storages

from tracking.models.retention import ArchiveFile
from tracking.retention.storage import ArchiveError

VERSION = 1
VERSION_KEY = b"vlts_archive_version"


def write(
    kind: str, day: date, tables: Iterable[pa.Table], *, ids: str, **layout: Any
) -> ArchiveFile:
    """Saves a row group for each table, and reads it all back. `ids` is the column to index by."""
    digests, edges, rows = [], [], 0
    with TemporaryFile() as draft:
        writer = None
        for table in tables:
            writer = writer or pq.ParquetWriter(
                draft,
                table.schema.with_metadata({VERSION_KEY: str(VERSION)}),
                compression="zstd",
                write_page_checksum=True,
                **layout,
            )
            writer.write_table(table, row_group_size=len(table))
            digests.append(_digest(table))
            edges += pc.min_max(table[ids]).as_py().values()
            rows += len(table)
        assert writer
        writer.close()
        size, sha256 = draft.tell(), _sha256(draft)
        name = _save(f"{kind}/v{VERSION}/{day:%Y/%m/%d}/{sha256}.parquet", draft, sha256)
    facts = {"kind": kind, "day": day, "rows": rows, "size": size, "sha256": sha256}
    facts |= {"lowest_id": min(edges), "highest_id": max(edges)}
    file = ArchiveFile.objects.get_or_create(name=name, defaults=facts)[0]
    if [_digest(table) for table in read(file)] != digests:
        raise ArchiveError(f"{name} did not read back as it was written.")
    return file


def read(file: ArchiveFile) -> Iterator[pa.Table]:
    with _fetched(file.name, file.sha256) as copy:
        parquet = pq.ParquetFile(copy, page_checksum_verification=True)
        if int(parquet.schema_arrow.metadata[VERSION_KEY]) > VERSION:
            raise ArchiveError(f"{file.name} was written by a later version of VLTS.")
        for group in range(parquet.num_row_groups):
            yield parquet.read_row_group(group, use_threads=False)


def check(file: ArchiveFile) -> None:
    with _fetched(file.name, file.sha256):
        pass


def _save(name: str, draft: IO[bytes], sha256: str) -> str:
    storage = storages["archive"]
    if storage.exists(name):
        # A run that was killed left it, whole or in part, and perhaps not yet synced.
        if ArchiveFile.objects.filter(name=name).exists() and _is_sound(name, sha256):
            return name
        storage.delete(name)
    draft.seek(0)
    return storage.save(name, File(draft))


def _is_sound(name: str, sha256: str) -> bool:
    try:
        with _fetched(name, sha256):
            return True
    except ArchiveError:
        return False


@contextmanager
def _fetched(name: str, sha256: str) -> Iterator[IO[bytes]]:
    """A local copy, since a storage's own file may be slow to seek in."""
    storage = storages["archive"]
    if not storage.exists(name):
        raise ArchiveError(f"{name} is missing from the archive.")
    with TemporaryFile() as copy:
        with storage.open(name) as stored:
            copy.writelines(stored.chunks())
        if _sha256(copy) != sha256:
            raise ArchiveError(f"{name} is damaged: its checksum is wrong.")
        yield copy


def _sha256(file: IO[bytes]) -> str:
    file.seek(0)
    digest = hashlib.sha256()
    while chunk := file.read(1 << 20):
        digest.update(chunk)
    return digest.hexdigest()


def _digest(table: pa.Table) -> bytes:
    """Of the values, bit for bit, however Arrow happens to hold them."""
    digest = hashlib.blake2b()
    for name, chunks in zip(table.column_names, table.columns, strict=True):
        column = chunks.combine_chunks()
        digest.update(f"{name} {column.type}".encode())
        digest.update(column.is_valid().to_numpy(zero_copy_only=False).tobytes())
        values = column.drop_null()
        if values.type in (pa.string(), pa.binary()):
            values = values.dictionary_encode()
            digest.update(repr(values.dictionary.to_pylist()).encode())
            values = values.indices
        digest.update(values.to_numpy(zero_copy_only=False).tobytes())
    return digest.digest()
