"""Stores firmware releases."""

import hashlib

from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import UploadedFile
from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from ersslink.transport import printable
from registry.models import DeviceModel, User
from tracking.commands.access import models_released_by
from tracking.commands.refusal import Refused
from tracking.models.firmware import FirmwareRelease

LARGEST_FIRMWARE_MB = 32


def store_release(
    *,
    user: User,
    model: DeviceModel,
    version: str,
    file: UploadedFile,
    notes: str = "",
    sha256: str = "",
) -> FirmwareRelease:
    """`sha256` is the maker's own figure, if there is one to hold the upload to."""
    if not models_released_by(user).filter(pk=model.pk).exists():
        raise PermissionDenied(
            _("Only its manufacturer or an admin may upload a model's firmware.")
        )
    if not 0 < (file.size or 0) <= LARGEST_FIRMWARE_MB * 1024 * 1024:
        raise Refused(
            _("A firmware file holds from 1 byte to %(megabytes)s MB.")
            % {"megabytes": LARGEST_FIRMWARE_MB}
        )
    digest = hashlib.sha256()
    for chunk in file.chunks():
        digest.update(chunk)
    if sha256 and sha256.lower() != digest.hexdigest():
        raise Refused(
            _("The file's SHA-256 is %(digest)s, not the one that you gave.")
            % {"digest": digest.hexdigest()}
        )
    release = FirmwareRelease(
        model=model,
        version=version,
        notes=notes,
        file_name=printable(file.name or "firmware.bin", 100),
        size=file.size or 0,
        sha256=digest.hexdigest(),
        uploaded_by=user,
    )
    release.file.save(f"{release.sha256}.bin", file, save=False)
    try:
        with transaction.atomic():
            release.save()
    except IntegrityError:
        release.file.delete(save=False)
        raise Refused(
            _("%(release)s is already stored. A changed file needs a new version.")
            % {"release": release}
        ) from None
    return release
