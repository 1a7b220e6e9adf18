from collections.abc import Callable, Iterable, Iterator
from typing import IO, NamedTuple

from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from registry.days import IST
from vlts.models.reports import FileFormat
from vlts.reports.columns import Row
from vlts.reports.files.content import Content
from vlts.reports.files.pdf import write_pdf
from vlts.reports.files.sheets import write_csv, write_xlsx
from vlts.reports.filters import FilterForm

ROWS_PER_PROGRESS = 500

# Hears the rows done and the rows in all.
Progress = Callable[[int, int], None]


class Format(NamedTuple):
    write: Callable[[Content, IO[bytes]], None]
    media_type: str
    most_rows: int


XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
FORMATS: dict[str, Format] = {
    FileFormat.CSV: Format(write_csv, "text/csv; charset=utf-8", 20_000_000),
    # All that a sheet holds, less the headings.
    FileFormat.XLSX: Format(write_xlsx, XLSX_TYPE, 1_048_575),
    FileFormat.PDF: Format(write_pdf, "application/pdf", 5_000),
}


def write_report(form: FilterForm, file_format: str, file: IO[bytes], progress: Progress) -> None:
    """The whole report, or a `ValidationError`: a file is never cut short."""
    report, ask, kind = form.report, form.ask(), FORMATS[file_format]
    rows, columns = report.rows(ask), report.columns_for(ask)
    count = rows.count()
    if count > kind.most_rows:
        raise ValidationError(
            _(
                "This has %(count)s rows, and %(format)s holds at most %(most)s. "
                "Narrow the filters, or choose a format that holds more."
            )
            % {"count": f"{count:,}", "format": file_format.upper(), "most": f"{kind.most_rows:,}"}
        )
    made = _("Transport Department, %(state)s. Made for %(user)s on %(time)s IST.") % {
        "state": settings.STATE_NAME,
        "user": ask.user,
        "time": f"{ask.now.astimezone(IST):%Y-%m-%d %H:%M}",
    }
    content = Content(
        str(report.title),
        [note for note in (form.in_words(), made, str(report.method)) if note],
        columns,
        _counted(rows.stream(columns), count, progress),
        lambda: report.chart(ask) if report.chart else None,
    )
    kind.write(content, file)


def _counted(rows: Iterable[Row], count: int, progress: Progress) -> Iterator[Row]:
    done = 0
    progress(done, count)
    for done, row in enumerate(rows, 1):
        if done % ROWS_PER_PROGRESS == 0:
            progress(done, max(done, count))
        yield row
    progress(done, done)


def file_name(report: str, filters: dict[str, str], made_on: object, file_format: str) -> str:
    days = f"{filters['from']}-to-{filters['to']}" if "from" in filters else made_on
    return f"{report}-{days}.{file_format}"
