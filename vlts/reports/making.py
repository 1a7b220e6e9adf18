"""Makes the files that were ordered.

A worker's thread holds a run's turn while a process of its own writes the file, so the worker's
other tasks keep their share of Python. If either is killed, the run starts again.
"""

import logging
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.db import transaction
from django.db.models import F
from django.http import Http404
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from vlts.models.reports import ReportRun, rights_of
from vlts.reports.catalogue import report_for
from vlts.reports.files.writing import write_report
from vlts.reports.filters import FilterForm
from vlts.reports.mail import mail_run
from vlts.reports.runs import KEPT_FOR
from vlts.reports.turns import free_turn

logger = logging.getLogger(__name__)

State = ReportRun.State
# So many are made at once in the whole site, and one at a time for each user.
LANES = ("report lane 1", "report lane 2")
MOST_ATTEMPTS = 3
LONGEST_ATTEMPT_S = 2 * 3600
PROGRESS_EVERY_S = 0.5

Maker = Callable[[int, int], None]


class Superseded(Exception):
    """The run was cancelled, or another attempt has taken it over."""


def make_in_process(run_id: int, attempt: int) -> None:
    command = [sys.executable, "-m", "vlts", "make_report", str(run_id), str(attempt)]
    # Whatever a killed process leaves goes with the folder.
    with tempfile.TemporaryDirectory(prefix="vlts-report-") as scratch:
        environment = {**os.environ, "TMPDIR": scratch}
        with suppress(subprocess.TimeoutExpired):
            subprocess.run(command, env=environment, timeout=LONGEST_ATTEMPT_S, check=False)


def make_unfinished(make: Maker = make_in_process) -> None:
    if ReportRun.objects.unfinished().exists():
        with free_turn(*LANES) as has_lane:
            while has_lane and _attempt_next(make):
                pass


def _attempt_next(make: Maker) -> bool:
    # Someone is waiting for those that are not scheduled.
    queue = ReportRun.objects.unfinished().order_by("is_scheduled", "pk")
    for user_id in dict.fromkeys(queue.values_list("user", flat=True)):
        with free_turn(f"report for {user_id}") as has_turn:
            if has_turn and (run := queue.filter(user=user_id).first()):
                if run.attempts >= MOST_ATTEMPTS:
                    with translation.override(run.language), suppress(Superseded):
                        _fail(run, _("Making it broke off again and again. Order it afresh."))
                elif queue.filter(pk=run.pk).update(
                    state=State.RUNNING, attempts=F("attempts") + 1, rows_done=0
                ):
                    make(run.pk, run.attempts + 1)
                return True
    return False


def make_file(run_id: int, attempt: int) -> None:
    run = ReportRun.objects.unfinished().filter(pk=run_id, attempts=attempt).first()
    if run is None:
        return
    with translation.override(run.language), suppress(Superseded):
        try:
            _write(run)
        except Superseded:
            run.file.delete(save=False)
        except Http404:
            _fail(run, _("You may no longer see this report, or the vehicle that it is about."))
        except ValidationError as error:
            _fail(run, " ".join(error.messages))
        except OSError:
            logger.exception("The file of report run %s could not be written", run_id)
            _fail(run, _("The file could not be stored. Tell the site's administrator."))


def _write(run: ReportRun) -> None:
    _update(run, rights=rights_of(run.user))
    form = FilterForm(report_for(run.user, run.report), run.user, run.filters)
    noted_at = 0.0

    def note(done: int, count: int) -> None:
        nonlocal noted_at
        if done == count or time.monotonic() - noted_at > PROGRESS_EVERY_S:
            _update(run, rows_done=done, row_count=count)
            noted_at = time.monotonic()

    with tempfile.TemporaryFile() as file:
        write_report(form, run.file_format, file, note)
        # Named in the row first, so that a kill in mid-copy leaves no file that nothing knows of.
        run.file.delete(save=False)
        run.file.name = run.file.field.generate_filename(run, "report")
        _update(run, file=run.file.name)
        run.file.name = run.file.storage.save(run.file.name, File(file))
    _finish(run, state=State.READY, file=run.file.name)


def _fail(run: ReportRun, problem: str) -> None:
    run.file.delete(save=False)
    _finish(run, state=State.FAILED, file="", problem=problem[:300])


@transaction.atomic
def _finish(run: ReportRun, **outcome: Any) -> None:
    _update(run, **outcome, expires_at=timezone.now() + KEPT_FOR)
    if run.is_scheduled:
        mail_run(ReportRun.objects.get(pk=run.pk))


def _update(run: ReportRun, **changes: Any) -> None:
    if (
        not ReportRun.objects.unfinished()
        .filter(pk=run.pk, attempts=run.attempts)
        .update(**changes)
    ):
        raise Superseded
