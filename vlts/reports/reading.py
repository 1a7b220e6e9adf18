"""Reads a report for someone who is waiting, within limits of rows and time."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import timedelta

from django.core import signing
from django.core.exceptions import ValidationError
from django.db import OperationalError, connection, transaction
from django.utils.translation import gettext as _
from psycopg.errors import QueryCanceled

from vlts.reports.asking import Ask
from vlts.reports.charts import Chart
from vlts.reports.columns import Row
from vlts.reports.definition import Report

LONGEST_QUERY_MS = 4000
SHORT_CHART_DAYS = 5


class TooSlow(Exception):
    """The database was stopped at the limit. The work belongs in the background."""


@contextmanager
def time_limit() -> Iterator[None]:
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            # Compiling a plan takes longer than a page's query should.
            cursor.execute(f"SET LOCAL statement_timeout = {LONGEST_QUERY_MS}; SET LOCAL jit = off")
            yield
            cursor.execute("SET LOCAL statement_timeout TO DEFAULT")
    except OperationalError as error:
        if isinstance(error.__cause__, QueryCanceled):
            raise TooSlow from error
        raise


def read_page(report: Report, ask: Ask, cursor: str, limit: int) -> tuple[list[Row], str]:
    """The rows, and the next page's cursor if there is one."""
    signer = signing.Signer(salt=f"report {report.name}")
    try:
        after = signer.unsign_object(cursor) if cursor else None
    except signing.BadSignature:
        raise ValidationError({"cursor": _("This is not a page of this report.")}) from None
    with time_limit():
        rows, mark = report.rows(ask).page(report.columns_for(ask), after, limit)
    return rows, signer.sign_object(mark) if mark else ""


def read_chart(report: Report, ask: Ask) -> tuple[Chart | None, bool]:
    """The chart, or None if it takes too long, and whether it had to be cut to its last days."""
    assert report.chart
    with suppress(TooSlow), time_limit():
        return report.chart(ask), False
    if report.is_chart_daily:
        last = min(ask.span[1], ask.today)
        first = last - timedelta(days=SHORT_CHART_DAYS - 1)
        if first > ask.span[0]:
            shorter = replace(ask, filters=ask.filters | {"from": first, "to": last})
            with suppress(TooSlow), time_limit():
                return report.chart(shorter), True
    return None, False
