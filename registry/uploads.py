"""Files that people upload: limited in size, judged by content, and served only through a view."""

import uuid
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.db.models.fields.files import FieldFile
from django.http import FileResponse, Http404
from django.utils.deconstruct import deconstructible
from django.utils.text import get_text_list, slugify
from django.utils.translation import gettext as _

MEGABYTE = 1024 * 1024


@dataclass(frozen=True)
class FileType:
    name: str
    media_type: str
    suffix: str
    opening: bytes


PDF = FileType("PDF", "application/pdf", ".pdf", b"%PDF-")
JPEG = FileType("JPEG", "image/jpeg", ".jpg", b"\xff\xd8\xff")
PNG = FileType("PNG", "image/png", ".png", b"\x89PNG\r\n\x1a\n")


def type_of(file: "File[Any]") -> FileType | None:
    """By its first bytes, since its name and stated type are the sender's to choose."""
    file.seek(0)
    opening = file.read(8)
    file.seek(0)
    return next((kind for kind in (PDF, JPEG, PNG) if opening.startswith(kind.opening)), None)


def _check(file: "File[Any]", allowed: tuple[FileType, ...], megabytes: int) -> None:
    if file.size > megabytes * MEGABYTE:
        raise ValidationError(_("The file is larger than %(most)s MB.") % {"most": megabytes})
    if type_of(file) not in allowed:
        kinds = get_text_list([kind.name for kind in allowed], _("or"))
        raise ValidationError(_("The file must be a %(kinds)s.") % {"kinds": kinds})


def validate_document(file: "File[Any]") -> None:
    _check(file, (PDF, JPEG, PNG), megabytes=10)


def validate_photo(file: "File[Any]") -> None:
    _check(file, (JPEG, PNG), megabytes=10)


@deconstructible
class StoredUnder:
    """An `upload_to` that keeps nothing of the sender's file name."""

    def __init__(self, folder: str) -> None:
        self.folder = folder

    def __call__(self, instance: object, filename: str) -> str:
        return f"{self.folder}/{uuid.uuid4().hex}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, StoredUnder) and other.folder == self.folder


def serve_upload(stored: FieldFile, name: str) -> FileResponse:
    """The caller has checked that the user may have it. Only a picture opens in the page."""
    try:
        file = stored.open("rb")
    except (FileNotFoundError, ValueError):
        raise Http404 from None
    kind = type_of(file)
    suffix = kind.suffix if kind else ""
    response = FileResponse(
        file,
        as_attachment=kind not in (JPEG, PNG),
        filename=f"{slugify(PurePath(name).stem) or 'file'}{suffix}",
        content_type=kind.media_type if kind else "application/octet-stream",
    )
    response["Cache-Control"] = "private"
    return response
