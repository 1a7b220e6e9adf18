"""Orders a report as a file, hands it over, and throws it away."""

import io
from collections.abc import AsyncIterator
from datetime import timedelta
from typing import IO

from asgiref.sync import sync_to_async
from celery import current_app
from django.core.exceptions import ValidationError
from django.core.handlers.asgi import ASGIRequest
from django.db import transaction
from django.http import FileResponse, Http404, HttpRequest
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from registry.days import day_of
from registry.locks import take_turn
from vlts.models.reports import ReportRun, RunQuerySet, rights_of
from vlts.reports.files.writing import FORMATS, file_name, write_report
from vlts.reports.filters import FilterForm, as_text
from vlts.reports.reading import TooSlow, time_limit

KEPT_FOR = timedelta(days=7)
MOST_UNFINISHED, MOST_KEPT = 3, 50
MOST_ROWS_AT_ONCE = 200
BLOCK_BYTES = 1 << 20


def quick_file(form: FilterForm, file_format: str) -> FileResponse | None:
    """The file itself if it is short. Otherwise None, and it needs a run."""
    ask, file = form.ask(), io.BytesIO()

    def give_up_if_long(done: int, count: int) -> None:
        if count > MOST_ROWS_AT_ONCE:
            raise TooSlow

    try:
        with time_limit():
            write_report(form, file_format, file, give_up_if_long)
    except TooSlow:
        return None
    file.seek(0)
    name = file_name(form.report.name, as_text(ask.filters), ask.today, file_format)
    return _download(file, name, file_format)


@transaction.atomic
def order_run(form: FilterForm, file_format: str) -> ReportRun:
    """Asking again for what is still being made gives the same run."""
    user, filters = form.user, as_text(form.ask().filters)
    take_turn(f"reports of {user.pk}")
    own = ReportRun.objects.visible_to(user).filter(is_scheduled=False)
    order = {"report": form.report.name, "filters": filters, "file_format": file_format}
    if same := own.unfinished().filter(**order).first():
        return same
    if own.unfinished().count() >= MOST_UNFINISHED:
        busy = _("%(count)d of your reports are being made. Wait for one, or cancel it.")
        raise ValidationError(busy % {"count": MOST_UNFINISHED})
    if own.count() >= MOST_KEPT:
        raise ValidationError(_("You have %(count)d files. Delete one.") % {"count": MOST_KEPT})
    transaction.on_commit(prompt, robust=True)
    return ReportRun.objects.create(
        **order,
        user=user,
        rights=rights_of(user),
        language=translation.get_language(),
        expires_at=timezone.now() + KEPT_FOR,
    )


def prompt() -> None:
    current_app.send_task("vlts.reports.tasks.make_reports", expires=60)


@transaction.atomic
def discard(runs: RunQuerySet) -> None:
    """One that is being made stops when it next notes its progress."""
    for run in runs.select_for_update(of=["self"]):
        run.file.delete(save=False)
        run.delete()


def discard_expired() -> None:
    discard(ReportRun.objects.filter(expires_at__lte=timezone.now()))


def name_of(run: ReportRun) -> str:
    return file_name(run.report, run.filters, day_of(run.created_at), run.file_format)


def serve_run(request: HttpRequest, run: ReportRun) -> FileResponse:
    if run.state != ReportRun.State.READY:
        raise Http404
    try:
        file = run.file.open("rb")
    except FileNotFoundError:
        raise Http404 from None
    response = _download(file, name_of(run), run.file_format)
    if isinstance(request, ASGIRequest):
        # Under ASGI, Django would read a plain file whole before sending any of it.
        response.streaming_content = _blocks(file)
    return response


async def _blocks(file: IO[bytes]) -> AsyncIterator[bytes]:
    while block := await sync_to_async(file.read, thread_sensitive=False)(BLOCK_BYTES):
        yield block


def _download(file: IO[bytes], name: str, file_format: str) -> FileResponse:
    return FileResponse(
        file,
        as_attachment=True,
        filename=name,
        content_type=FORMATS[file_format].media_type,
        headers={"Cache-Control": "private, no-store"},
    )
