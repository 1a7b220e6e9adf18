"""The work on an upload: checking it, and loading it once it is confirmed."""

import json
import zlib
from contextlib import closing
from datetime import date, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import DEFAULT_DB_ALIAS, IntegrityError, connections, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from registry.locks import take_turn
from registry.models.stock import StockUpload
from registry.sheets import Row, Sheet, read_records, read_sheet
from registry.stock.audit import audit
from registry.stock.intake import BATCH, Intake, batches
from registry.stock.new_devices import NewDevices
from registry.stock.renewals import Renewals

State = StockUpload.State
LEASE = timedelta(seconds=60)
MOST_ATTEMPTS = 5
MOST_PROBLEMS_KEPT = 1000
PREVIEW_ROWS = 20
DATES = ("sim_valid_until", "warranty_until")
PROGRESS = """
    UPDATE registry_stockupload SET rows_done = %s, due_at = %s
    WHERE id = %s AND state = %s AND attempts = %s
"""


def due_uploads() -> QuerySet[StockUpload]:
    return StockUpload.objects.filter(state__in=StockUpload.BUSY, due_at__lte=timezone.now())


def process(upload_id: int) -> None:
    with transaction.atomic():
        due = due_uploads().filter(pk=upload_id)
        if not due.update(due_at=timezone.now() + LEASE, attempts=F("attempts") + 1, rows_done=0):
            return
        upload = StockUpload.objects.get(pk=upload_id)
    work = Work(upload)
    with closing(work.aside):
        try:
            if upload.attempts > MOST_ATTEMPTS:
                raise ValidationError("The work was cut short several times. Upload it again.")
            if upload.state == State.CHECKING:
                work.check()
            else:
                work.load()
        except ValidationError as error:
            work.refuse([{"row": None, "cause": cause} for cause in error.messages])
        except IntegrityError:
            cause = "One of these devices or SIMs was registered meanwhile. Upload it again."
            work.refuse([{"row": None, "cause": cause}])


class Work:
    def __init__(self, upload: StockUpload) -> None:
        self.upload = upload
        is_devices = upload.kind == StockUpload.Kind.DEVICES
        self.intake: Intake = NewDevices(upload) if is_devices else Renewals(upload)
        # A load is one transaction, so its progress can be seen only through another connection.
        self.aside = connections.create_connection(DEFAULT_DB_ALIAS)

    def check(self) -> None:
        content, columns = bytes(self.upload.content), self.intake.columns
        if self.upload.file_name:
            sheet = read_sheet(content, columns, on_progress=self._report)
        else:
            sheet = read_records(json.loads(content), columns)
        count = len(sheet.rows) + len({problem.row for problem in sheet.problems})
        if self._passes(sheet, row_count=count, notes=sheet.notes):
            rows = [[row.number, _plain(row)] for row in sheet.rows]
            self._finish(
                state=State.READY,
                content=zlib.compress(json.dumps(rows).encode(), 1),
                row_count=count,
                notes=sheet.notes + self.intake.notes_on(sheet.rows),
                preview=[{"row": row.number, **_plain(row)} for row in sheet.rows[:PREVIEW_ROWS]],
            )

    @transaction.atomic
    def load(self) -> None:
        rows = [_restored(*row) for row in json.loads(zlib.decompress(self.upload.content))]
        # Loads take turns, since no constraint spans the two columns of SIM numbers.
        take_turn("stock uploads")
        for batch in batches(rows):
            self.intake.lock(batch)
        # The registry may have changed since the preview.
        if not self._passes(Sheet(rows)):
            return
        for done, batch in enumerate(batches(rows)):
            if done:
                self._report(done * BATCH)
            self.intake.write(batch)
        what = f"Loaded {len(rows):,} rows of {self.upload.get_kind_display().lower()}"
        renewed = [_plain(row) for row in rows] if isinstance(self.intake, Renewals) else []
        audit(self.upload, self.upload.confirmed_by, what, renewed=renewed)
        if not self._finish(
            state=State.LOADED, content=b"", rows_done=len(rows), loaded_at=timezone.now()
        ):
            transaction.set_rollback(True)

    def _passes(self, sheet: Sheet, **if_not: Any) -> bool:
        sheet.refuse(self.intake.problems_in(sheet))
        if sheet.problems:
            self.refuse(
                [{"row": each.row, "cause": each.cause} for each in sheet.problems], **if_not
            )
        return not sheet.problems

    def refuse(self, problems: list[dict[str, Any]], **fields: Any) -> None:
        fields |= {"problems": problems[:MOST_PROBLEMS_KEPT], "problem_count": len(problems)}
        self._finish(state=State.REFUSED, content=b"", preview=[], rows_done=0, **fields)

    def _finish(self, **fields: Any) -> bool:
        """False if the upload was discarded meanwhile, or another worker has taken it over."""
        upload = self.upload
        held = StockUpload.objects.filter(
            pk=upload.pk, state=upload.state, attempts=upload.attempts
        )
        return bool(held.update(**fields))

    def _report(self, done: int) -> None:
        upload, due_at = self.upload, timezone.now() + LEASE
        with self.aside.cursor() as cursor:
            cursor.execute(PROGRESS, [done, due_at, upload.pk, upload.state, upload.attempts])


def _plain(row: Row) -> dict[str, str | None]:
    return {name: value and str(value) for name, value in row.values.items()}


def _restored(number: int, values: dict[str, Any]) -> Row:
    dates = {name: date.fromisoformat(values[name]) for name in DATES if values.get(name)}
    return Row(number, values | dates)
