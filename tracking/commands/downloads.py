"""Serves firmware files, to people who may audit them and to devices that are updating."""

import asyncio
import re
from collections.abc import AsyncIterator
from pathlib import Path

from django.db import connection
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe

from tracking.models.commands import Dispatch
from tracking.models.firmware import FirmwareRelease

PIECE_BYTES = 64 * 1024
# A modem has little memory, and often fetches a file in parts.
RANGE = re.compile("bytes=([0-9]{1,12})-([0-9]{0,12})")


@require_safe
def file_for_devices(request: HttpRequest, token: str) -> HttpResponseBase:
    """The address works only while a rollout of the release is open."""
    rollouts = Dispatch.objects.filter(withdrawn_at=None, expires_at__gt=timezone.now())
    releases = FirmwareRelease.objects.filter(pk__in=rollouts.values("release_id"))
    return serve(get_object_or_404(releases, token=token), request.headers.get("Range", ""))


def serve(release: FirmwareRelease, asked_range: str = "") -> HttpResponseBase:
    start, end = 0, release.size
    headers = {
        "Accept-Ranges": "bytes",
        "Cache-Control": "private, no-store",
        "Content-Disposition": content_disposition_header(True, release.file_name) or "",
        "Content-Type": "application/octet-stream",
    }
    if part := RANGE.fullmatch(asked_range):
        start, end = int(part[1]), min(int(part[2] or end) + 1, end)
        if start >= end:
            return HttpResponse(status=416, headers={"Content-Range": f"bytes */{release.size}"})
        headers["Content-Range"] = f"bytes {start}-{end - 1}/{release.size}"
    headers["Content-Length"] = str(end - start)
    # A slow download would otherwise hold one of the few pooled connections for minutes.
    if not connection.in_atomic_block:
        connection.close()
    pieces = _pieces(Path(release.file.path), start, end)
    return StreamingHttpResponse(pieces, status=206 if part else 200, headers=headers)


async def _pieces(path: Path, start: int, end: int) -> AsyncIterator[bytes]:
    """Asynchronous, since Django would read a plain iterator whole into memory."""
    with await asyncio.to_thread(path.open, "rb") as file:
        file.seek(start)
        for offset in range(start, end, PIECE_BYTES):
            yield await asyncio.to_thread(file.read, min(PIECE_BYTES, end - offset))
