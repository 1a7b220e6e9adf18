"""What a person does with a sheet: send it, then confirm or discard it."""

import json
from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any

from celery import current_app
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files import File
from django.db import transaction
from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from ersslink.transport import printable
from registry.models import DeviceModel, Role, User
from registry.models.stock import StockUpload
from registry.sheets.limits import LARGEST_FILE_BYTES, MEGABYTE
from registry.stock.access import models_of, sees_stock, supplies_stock
from registry.stock.processing import process

Kind, State = StockUpload.Kind, StockUpload.State
MOST_OPEN = 20
KEPT_UNCONFIRMED = timedelta(days=7)
# Up to these, the work is done while the person waits.
SMALL_BYTES, SMALL_ROWS = 16 * 1024, 200
TOO_LARGE = format_lazy(
    _("It is larger than {megabytes} MB. Split it."), megabytes=LARGEST_FILE_BYTES // MEGABYTE
)


def submit(
    kind: str,
    source: "File[Any] | Sequence[Mapping[str, object]]",
    model: DeviceModel | None = None,
    *,
    user: User,
) -> StockUpload:
    if not (supplies_stock if kind == Kind.DEVICES else sees_stock)(user):
        raise PermissionDenied(gettext("Your role may not upload this."))
    upload = StockUpload(kind=kind, created_by=user)
    if kind == Kind.DEVICES:
        upload.model = model = _usual_model(model, user)
        upload.manufacturer = model.manufacturer if model else user.manufacturer
    elif user.role == Role.MANUFACTURER:
        upload.manufacturer = user.manufacturer
    elif user.role == Role.DEALER:
        upload.dealer = user.dealer
    if isinstance(source, File):
        upload.file_name = printable(source.name or "", 100) or "sheet"
        upload.content = source.read(LARGEST_FILE_BYTES + 1)
    else:
        upload.content = json.dumps(source, separators=(",", ":")).encode()
    if len(upload.content) > LARGEST_FILE_BYTES:
        raise ValidationError(TOO_LARGE)
    waiting = StockUpload.objects.filter(created_by=user, state__in=[State.CHECKING, State.READY])
    if waiting.count() >= MOST_OPEN:
        raise ValidationError(
            gettext("You have %(most)s uploads waiting. Load or discard one first.")
            % {"most": MOST_OPEN}
        )
    upload.save()
    return _advance(upload, is_small=len(upload.content) <= SMALL_BYTES, user=user)


def _usual_model(chosen: DeviceModel | None, user: User) -> DeviceModel | None:
    models = models_of(user)
    if chosen and not models.filter(pk=chosen.pk).exists():
        raise ValidationError({"model": gettext("Choose one of your own models.")})
    if user.role == Role.ADMIN and not chosen:
        raise ValidationError(
            {"model": gettext("Choose a model, which also says whose devices these are.")}
        )
    return chosen or (models.get() if models.count() == 1 else None)


def confirm(upload_id: int, *, user: User) -> StockUpload:
    uploads = StockUpload.objects.visible_to(user).filter(pk=upload_id)
    uploads.filter(state=State.READY).update(
        state=State.LOADING, confirmed_by=user, attempts=0, rows_done=0, due_at=timezone.now()
    )
    upload = uploads.get()
    # A second press of the button is no mistake.
    if upload.state not in (State.LOADING, State.LOADED):
        raise ValidationError(
            gettext("This upload is %(state)s, so it cannot be loaded.") % {"state": upload.state}
        )
    return _advance(upload, is_small=upload.row_count <= SMALL_ROWS, user=user)


def discard(upload_id: int, *, user: User) -> StockUpload:
    uploads = StockUpload.objects.visible_to(user).filter(pk=upload_id)
    unloaded = uploads.exclude(state__in=[State.LOADING, State.LOADED])
    if not unloaded.update(state=State.DISCARDED, content=b"", preview=[]):
        raise ValidationError(gettext("This upload was confirmed, so it cannot be discarded."))
    return uploads.get()


def discard_forgotten() -> None:
    long_ago = timezone.now() - KEPT_UNCONFIRMED
    forgotten = StockUpload.objects.filter(state=State.READY, created_at__lt=long_ago)
    forgotten.update(state=State.DISCARDED, content=b"", preview=[])


def prompt(upload_id: int) -> None:
    current_app.send_task("registry.stock.tasks.process_upload", [upload_id], expires=60)


def _advance(upload: StockUpload, *, is_small: bool, user: User) -> StockUpload:
    if is_small:
        process(upload.pk)
    else:
        transaction.on_commit(lambda: prompt(upload.pk), robust=True)
    return StockUpload.objects.visible_to(user).get(pk=upload.pk)
