"""`vlts import_devices --check`: prints a device sheet as it was understood."""

import argparse
import json
import os
import sys
from pathlib import Path

from django.core.exceptions import ValidationError

from registry.sheets import LARGEST_FILE_BYTES, MOST_ROWS, Sheet, read_sheet
from registry.stock.columns import DEVICE_COLUMNS, repeats_in

ALWAYS_PRINTED = {"imei", "serial", "iccid", "sim1", "sim2", "sim_valid_until"}


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="vlts import_devices",
        description="Prints a JSON line for each usable row of a device sheet, and names the "
        "row and cause of each other one. A sheet is loaded on the Stock page or by the API.",
        epilog=f"A sheet may have {LARGEST_FILE_BYTES // 2**20} MB and {MOST_ROWS:,} rows.",
    )
    parser.add_argument("--check", action="store_true", required=True, help="load nothing")
    parser.add_argument("file", metavar="FILE", help="CSV or XLSX")
    name = parser.parse_args(argv).file
    try:
        with Path(name).open("rb") as file:
            sheet = read_sheet(file.read(LARGEST_FILE_BYTES + 1), DEVICE_COLUMNS)
    except OSError as error:
        _say(name, error.strerror)
        return 1
    except ValidationError as error:
        _say(name, " ".join(error.messages))
        return 1
    sheet.refuse(repeats_in(sheet))
    _print_rows(sheet)
    for remark in (*sheet.notes, *sheet.problems):
        _say(name, remark)
    return 1 if sheet.problems else 0


def _print_rows(sheet: Sheet) -> None:
    shown = ALWAYS_PRINTED | sheet.found
    try:
        for row in sheet.rows:
            values = {name: value for name, value in row.values.items() if name in shown}
            print(json.dumps(values, default=str))
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would flush again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _say(name: str, remark: object) -> None:
    print(f"{name}: {remark}", file=sys.stderr)
