"""Extends the validity of the SIMs in a sheet."""

from collections.abc import Sequence

from django.db import connection
from django.db.models import QuerySet
from django.utils import timezone

from registry.models import Device, Esim
from registry.models.stock import StockUpload
from registry.sheets import Column, Problem, Row, Sheet
from registry.stock.columns import RENEWAL_COLUMNS
from registry.stock.intake import among, batches, note_on, values_of

# The provider has the last word, so it is asked about each renewal soon.
RENEW = """
    UPDATE registry_esim SET valid_until = renewal.until, status_due_at = %s
    FROM unnest(%s::text[], %s::date[]) AS renewal (iccid, until)
    WHERE registry_esim.iccid = renewal.iccid
"""


class Renewals:
    columns: Sequence[Column] = RENEWAL_COLUMNS

    def __init__(self, upload: StockUpload) -> None:
        self.own = Esim.objects.filter(device__in=Device.objects.visible_to(upload.created_by))

    def _named_in(self, rows: list[Row]) -> QuerySet[Esim]:
        return self.own.filter(among("iccid", rows))

    def problems_in(self, sheet: Sheet) -> list[Problem]:
        problems = []
        for rows in batches(sheet.rows):
            on_record = dict(self._named_in(rows).values_list("iccid", "valid_until"))
            for row in rows:
                iccid = row.values["iccid"]
                if iccid not in on_record:
                    cause = f"ICCID “{iccid}”: It is not in any device of yours."
                    problems.append(Problem(row.number, cause))
                elif (until := on_record[iccid]) and row.values["sim_valid_until"] < until:
                    cause = f"This SIM is already valid until {until:%d %b %Y}, which is later."
                    problems.append(Problem(row.number, cause))
        return problems

    def notes_on(self, rows: list[Row]) -> list[str]:
        today = timezone.localdate()
        past = [row for row in rows if row.values["sim_valid_until"] < today]
        return note_on("The new date has already passed", past)

    def lock(self, rows: list[Row]) -> None:
        list(self._named_in(rows).select_for_update(no_key=True).values_list("pk"))

    def write(self, rows: list[Row]) -> None:
        renewals = [values_of(rows, "iccid"), values_of(rows, "sim_valid_until")]
        with connection.cursor() as cursor:
            cursor.execute(RENEW, [timezone.now(), *renewals])
