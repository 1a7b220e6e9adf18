"""`vlts decode`: prints what captured wire bytes say, as a JSON line per record."""

import argparse
import codecs
import json
import os
import re
import sys
from pathlib import Path

from tracking.protocols.decoding import iter_records
from tracking.protocols.records import Kind, Record

MAX_CAPTURE_BYTES = 256 * 1024 * 1024
STANDARD_INPUT = "-"

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UNMARKED_UTF_16 = {
    "utf-16-le": re.compile(rb"(?:[^\0]\0){16}"),
    "utf-16-be": re.compile(rb"(?:\0[^\0]){16}"),
}
_HTTP_HEAD = re.compile(rb"POST \S{1,2000} HTTP/1\.[01]\r?\n(?:[\w-]+:[^\n]*\n){0,100}\r?\n")
_PRINTED_NAMES = {"speed_kmh": "speed", "altitude_m": "altitude"}
_STATED_FIELDS = (
    *("fix", "speed_kmh", "heading", "altitude_m", "satellites", "ignition", "main_power"),
    *("emergency", "history", "event", "checksum_ok", "code", "parameters", "geofence_id"),
    "reason",
)


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="vlts decode",
        description="Prints a JSON line for each record in captured device traffic.",
        epilog=f"A capture may be up to {MAX_CAPTURE_BYTES // 2**20} MiB.",
    )
    parser.add_argument("files", nargs="*", metavar="FILE", help="default: standard input")
    status = 0
    try:
        for name in parser.parse_args(argv).files or [STANDARD_INPUT]:
            status |= _print_records(name)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would flush again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return status


def _print_records(name: str) -> int:
    try:
        capture = _read(name)
    except OSError as error:
        return _refuse(name, error.strerror or str(error))
    if len(capture) > MAX_CAPTURE_BYTES:
        return _refuse(name, f"larger than {MAX_CAPTURE_BYTES // 2**20} MiB; split it first")
    for record in iter_records(_wire_bytes(capture)):
        print(json.dumps({"file": name, **_as_json(record)}))
    return 0


def _refuse(name: str, cause: str) -> int:
    print(f"vlts decode: {name}: {cause}", file=sys.stderr)
    return 1


def _read(name: str) -> bytes:
    if name == STANDARD_INPUT:
        return sys.stdin.buffer.read(MAX_CAPTURE_BYTES + 1)
    with Path(name).open("rb") as file:
        return file.read(MAX_CAPTURE_BYTES + 1)


def _wire_bytes(capture: bytes) -> bytes:
    """Undoes what an editor did on saving, and drops the HTTP heads around posted packets."""
    marked = (name for mark, name in _BYTE_ORDER_MARKS.items() if capture.startswith(mark))
    unmarked = (name for name, look in _UNMARKED_UTF_16.items() if look.match(capture))
    if encoding := next(marked, None) or next(unmarked, None):
        capture = capture.decode(encoding, "replace").encode("latin-1", "replace")
    return _HTTP_HEAD.sub(b"\n", capture.removeprefix(codecs.BOM_UTF8))


def _as_json(record: Record) -> dict[str, object]:
    line: dict[str, object] = {"kind": record.kind, "imei": record.imei}
    # Where a frame has a place for its time or position, zeros there are shown as null.
    is_located = record.kind not in (Kind.LOGIN, Kind.HEALTH, Kind.ACK, Kind.ERROR)
    if is_located or record.time:
        line["time"] = record.time and f"{record.time:%Y-%m-%dT%H:%M:%SZ}"
    if is_located or record.kind is Kind.LOGIN or record.lat:
        line |= {"lat": record.lat, "lon": record.lon}
    for name in _STATED_FIELDS:
        if (value := getattr(record, name)) is not None:
            line[_PRINTED_NAMES.get(name, name)] = value
    if record.panic:
        line["panic"] = True
    return line


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
