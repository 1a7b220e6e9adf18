"""The journal's files. Those that the checkpoint has passed are compressed, and later expire."""

import asyncio
import logging
import os
import time
from pathlib import Path
from uuid import UUID

import zstandard
from django import db
from django.conf import settings

from tracking.models import JournalCheckpoint
from tracking.retention.storage import sync

logger = logging.getLogger(__name__)

SEGMENT_SPAN = 2**32
TIDY_EVERY_S = 30


def numbers_in(folder: Path) -> list[int]:
    files = [path.name.partition(".") for path in folder.glob("*.journal*")]
    return sorted({int(number) for number, _, kind in files if kind in ("journal", "journal.zst")})


def plain_path(folder: Path, segment: int) -> Path:
    return folder / f"{segment:09}.journal"


def compressed_path(folder: Path, segment: int) -> Path:
    return folder / f"{segment:09}.journal.zst"


def decompress(path: Path) -> bytes:
    """As much as can be read, since each entry has a checksum of its own."""
    parts = []
    try:
        with path.open("rb") as file:
            for part in zstandard.ZstdDecompressor().read_to_iter(file):
                parts.append(part)
    except FileNotFoundError:
        logger.warning("%s has expired", path.name)
    except zstandard.ZstdError:
        logger.error("Skipping the end of %s, which is damaged", path.name)
    return b"".join(parts)


def tidy_step(folder: Path, checkpoint: int) -> bool:
    """Removes what has expired and compresses one segment. Says whether there was one."""
    kept_since = time.time() - settings.JOURNAL_DAYS * 86_400
    for segment in numbers_in(folder):
        if segment >= checkpoint // SEGMENT_SPAN:
            break
        plain, compressed = plain_path(folder, segment), compressed_path(folder, segment)
        if plain.exists():
            _compress(plain, compressed)
            return True
        if compressed.stat().st_mtime < kept_since:
            compressed.unlink()
    return False


def _compress(plain: Path, compressed: Path) -> None:
    content, written = plain.read_bytes(), plain.stat()
    draft = plain.parent / "compressing"
    draft.touch(mode=0o600)
    draft.write_bytes(zstandard.ZstdCompressor(level=1, write_checksum=True).compress(content))
    # Its age counts from its last frame.
    os.utime(draft, ns=(written.st_atime_ns, written.st_mtime_ns))
    sync(draft)
    if decompress(draft) != content:
        raise OSError(f"{compressed.name} did not read back as it was written.")
    draft.replace(compressed)
    sync(plain.parent)
    plain.unlink()


async def keep_tidy(folder: Path, journal_id: UUID) -> None:
    """zstd and the disk both release the interpreter, so the lanes hardly feel this."""
    while True:
        await asyncio.sleep(TIDY_EVERY_S)
        try:
            while await asyncio.to_thread(_tidy_to_checkpoint, folder, journal_id):
                pass
        except Exception:
            logger.exception("The journal could not be tidied")


def _tidy_to_checkpoint(folder: Path, journal_id: UUID) -> bool:
    try:
        checkpoint = JournalCheckpoint.objects.filter(journal=journal_id).first()
    finally:
        db.connection.close()
    return checkpoint is not None and tidy_step(folder, checkpoint.position)
