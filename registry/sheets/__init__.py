"""Reads a CSV or XLSX file, as people really save it, into clean rows. Uses no database.

    COLUMNS = [
        Column("number", "Registration number", ("Regn no", "Vehicle"), clean_plate,
               required=True, unique=True),
        Column("owner", "Owner", ("Owner name",), text(150)),
        Column("mobile", "Mobile", ("Phone",), digits(clean_mobile)),
        date_column("permit_until", "Permit valid until", ("Permit upto",)),
    ]
    sheet = read_sheet(content, COLUMNS)  # bytes; or read_records(list_of_dicts, COLUMNS)
    if sheet.problems:                    # load nothing; str(problem) names row and cause
        ...
    for row in sheet.rows:                # row.number, row.values["number"]
        ...

A header matches a column's name, title or spellings, whatever its case, its punctuation or a word
such as "No.". A cleaner takes a cell's tidied text, which is never blank, and returns its value or
raises ValidationError. A blank cell, or an optional column that is absent, gives None.
A file that cannot be read at all raises ValidationError. `limits` holds the limits.
"""

from registry.sheets.cells import digits, lost_tails, text
from registry.sheets.columns import Column
from registry.sheets.dates import clean_date, date_column
from registry.sheets.limits import LARGEST_FILE_BYTES, MOST_ROWS
from registry.sheets.reading import read_records, read_sheet
from registry.sheets.rows import Problem, Row, Sheet

__all__ = [
    "LARGEST_FILE_BYTES",
    "MOST_ROWS",
    "Column",
    "Problem",
    "Row",
    "Sheet",
    "clean_date",
    "date_column",
    "digits",
    "lost_tails",
    "read_records",
    "read_sheet",
    "text",
]
