"""The files of a dossier that are for programs and spreadsheets. Each is written row by row."""

import json
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from pathlib import Path

from django.db.models import QuerySet

from alerts.models import Step
from registry.days import IST
from vlts.dossier.exchanges import exchanges_of
from vlts.dossier.facts import utc
from vlts.dossier.snapshot import Snapshot, streamed
from vlts.reports.columns import Column, Kind, Row
from vlts.reports.files.content import Content
from vlts.reports.files.sheets import write_csv

STEP = ("time_utc", "time_ist", "kind", "text", "actor", "username")
REPORT = ("time_utc", "time_ist", "received_utc", "imei", "lat", "lon", "speed_kmh", "panic")
FRAME = ("received_utc", "received_ist", "imei")
EXCHANGE = ("time_utc", "time_ist", "direction", "kind", "message_id", "outcome", "tries")
# Every other column is text, which a spreadsheet must not work out or round.
AS_THEY_ARE = {"lat", "lon", "speed_kmh", "panic", "tries", "http_status", "offset", "bytes"}
AS_THEY_ARE |= {"time_ist", "received_ist"}


def write_tables(snapshot: Snapshot, folder: Path) -> None:
    for name, steps in (("timeline", snapshot.steps), ("calls", snapshot.calls)):
        _write_csv(folder / f"{name}.csv", STEP, _steps(steps))
        _write_list(folder / f"{name}.json", "[", _steps(steps), "]")
    _write_csv(folder / "track.csv", REPORT, _reports(snapshot))
    opening = '{"type": "FeatureCollection", "features": ['
    _write_list(folder / "track.geojson", opening, map(_feature, _reports(snapshot)), "]}")
    _write_bodies(folder / "frames", FRAME, _frames(snapshot))
    _write_bodies(folder / "erss", (*EXCHANGE, "http_status"), _exchanges(snapshot))


def _times(name: str, moment: datetime) -> Row:
    in_ist = moment.astimezone(IST).strftime("%Y-%m-%d %H:%M:%S")
    return {f"{name}_utc": utc(moment), f"{name}_ist": in_ist}


def _steps(steps: QuerySet[Step]) -> Iterator[Row]:
    for step in streamed(steps, "at", "kind", "text", "actor_name", "actor__username"):
        who = {"actor": step.actor_name, "username": step.actor__username}
        yield {**_times("time", step.at), "kind": step.kind, "text": step.text, **who}


def _reports(snapshot: Snapshot) -> Iterator[Row]:
    fields = ("time", "received_at", "device__imei", "lat", "lon", "speed_kmh", "is_signal")
    for time, received_at, *rest in streamed(snapshot.track, *fields):
        values = (*_times("time", time).values(), utc(received_at), *rest)
        yield dict(zip(REPORT, values, strict=True))


def _feature(report: Row) -> Row:
    spot = [report.pop("lon"), report.pop("lat")]
    geometry = None if None in spot else {"type": "Point", "coordinates": spot}
    return {"type": "Feature", "geometry": geometry, "properties": report}


def _frames(snapshot: Snapshot) -> Iterator[Row]:
    for at, imei, raw in streamed(snapshot.raw_frames, "received_at", "device__imei", "raw"):
        yield {**_times("received", at), "imei": imei, "body": raw}


def _exchanges(snapshot: Snapshot) -> Iterator[Row]:
    for exchange in exchanges_of(snapshot):
        yield {**_times("time", exchange.at), **exchange._asdict()}


def _write_csv(path: Path, keys: Sequence[str], rows: Iterable[Row]) -> None:
    columns = [Column(key, key, Kind.COUNT if key in AS_THEY_ARE else Kind.TEXT) for key in keys]
    with path.open("wb") as file:
        write_csv(Content(path.name, [], columns, rows, chart=lambda: None), file)


def _write_list(path: Path, opening: str, rows: Iterable[Row], closing: str) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.write(opening)
        for number, row in enumerate(rows):
            file.write((",\n" if number else "\n") + json.dumps(row, ensure_ascii=False))
        file.write(f"\n{closing}\n")


def _write_bodies(stem: Path, keys: Sequence[str], rows: Iterable[Row]) -> None:
    """The bodies end to end in one file, and a table that says where each lies."""
    with stem.with_suffix(".txt").open("wb") as file:

        def placed(row: Row) -> Row:
            place = {"offset": file.tell(), "bytes": len(row["body"])}
            file.writelines([row["body"], b"\n"])
            return row | place

        _write_csv(stem.with_suffix(".csv"), (*keys, "offset", "bytes"), map(placed, rows))
