"""Moves old alerts to the archive and back, and says which records belong to an emergency."""

import json
from collections import defaultdict
from collections.abc import Collection
from datetime import date, datetime, timedelta
from typing import Any

import pyarrow as pa
from django.apps import apps
from django.conf import settings
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from alerts.models import Alert, Emergency
from ersslink.models import Message
from registry.days import day_of, end_of, start_of
from registry.models import Device, Vehicle
from tracking.models.commands import SUBJECT_PREFIX, Command
from tracking.models.retention import ArchiveFile
from tracking.retention import files
from tracking.retention.families import Family, Record, gather, put_back, referrers
from tracking.retention.holds import holds_on
from tracking.retention.jobs import walk_daily
from tracking.retention.tables import UTC_TIME

AROUND_A_CASE = timedelta(days=1)
# By how the name of a field's type ends. Any other field is kept as JSON.
ARROW_TYPES = {
    ("AutoField", "IntegerField", "ForeignKey", "OneToOneField"): pa.int64(),
    ("DateTimeField",): UTC_TIME,
    ("FloatField",): pa.float64(),
    ("BooleanField",): pa.bool_(),
    ("CharField", "TextField"): pa.string(),
}


def vehicles_in_cases(day: date) -> set[int]:
    """A delayed case counts both when its button was pressed and when it was worked."""
    start, end = start_of(day) - AROUND_A_CASE, end_of(day) + AROUND_A_CASE
    worked = Q(opened_at__lt=end) & (Q(closed_at=None) | Q(closed_at__gte=start))
    pressed = Q(first_signal_time__lt=end) & (
        Q(first_signal_time__gte=start) | Q(last_signal_time__gte=start)
    )
    return set(Emergency.objects.filter(worked | pressed).values_list("vehicle_id", flat=True))


def archive_step() -> bool:
    return walk_daily(
        "archive alerts", Alert.objects.all(), "raised_at", days=settings.ALERT_DAYS, work=_archive
    )


def _archive(ids: list[int]) -> None:
    """An alert that a rule raised goes with its cause."""
    old = timezone.now() - timedelta(days=settings.ALERT_DAYS)
    by_day = defaultdict(list)
    due = Alert.objects.filter(pk__in=ids, cause=None, last_at__lt=old)
    for pk, vehicle_id, first_at, last_at in due.values_list(
        "pk", "vehicle_id", "first_at", "last_at"
    ):
        by_day[day_of(first_at)].append((pk, vehicle_id, day_of(last_at)))
    for day, alerts in by_day.items():
        held = set(holds_on(day).values_list("vehicle_id", flat=True))
        if None in held:
            continue
        held |= vehicles_in_cases(day)
        free = [
            pk
            for pk, vehicle_id, last_day in alerts
            if vehicle_id not in held
            and (last_day == day or not _meets_a_case(vehicle_id, day, last_day))
        ]
        if families := [one for one in gather(Alert, free) if _may_go(one, old)]:
            _write(day, _rows(families))
            Alert.objects.filter(pk__in=[one.record["id"] for one in families]).delete()


def _meets_a_case(vehicle_id: int, first_day: date, last_day: date) -> bool:
    span = (start_of(first_day), end_of(last_day) + AROUND_A_CASE)
    during = Q(opened_at__range=span) | Q(first_signal_time__range=span)
    return Emergency.objects.filter(during, vehicle_id=vehicle_id).exists()


def _may_go(family: Family, old: datetime) -> bool:
    raised = [record for table, record in family.dependents if table is Alert]
    return not family.is_protected and all(
        datetime.fromisoformat(alert["last_at"]) < old for alert in raised
    )


def _write(day: date, rows: list[Record]) -> None:
    """A restored alert is written again only if it was changed while it was online."""
    ids = [row["id"] for row in rows]
    earlier = ArchiveFile.objects.filter(
        kind=ArchiveFile.Kind.ALERTS, day=day, lowest_id__lte=max(ids), highest_id__gte=min(ids)
    )
    archived = {row["id"]: row for file in earlier.order_by("pk") for row in _read(file)}
    if changed := [row for row in rows if row != archived.get(row["id"])]:
        columns = {
            "vehicle": pa.string(),
            "imei": pa.string(),
            **_columns(),
            "related": pa.string(),
        }
        schema = pa.schema([(name, kind or pa.string()) for name, kind in columns.items()])
        files.write(ArchiveFile.Kind.ALERTS, day, [pa.Table.from_pylist(changed, schema)], ids="id")


def _columns() -> dict[str, Any]:
    return {
        str(field.column): next(
            (
                kind
                for ends, kind in ARROW_TYPES.items()
                if field.get_internal_type().endswith(ends)
            ),
            None,
        )
        for field in Alert._meta.concrete_fields
    }


def _rows(families: list[Family]) -> list[Record]:
    """A row for each alert. The first of a family carries the rows of other tables, as JSON."""
    rows, columns = [], _columns()
    for family in families:
        others = [
            {"table": table._meta.label_lower, "row": record}
            for table, record in family.dependents
            if table is not Alert
        ]
        rows.append({**family.record, "related": json.dumps(others, ensure_ascii=False)})
        rows += [{**one, "related": "[]"} for table, one in family.dependents if table is Alert]
    vehicles = Vehicle.objects.filter(pk__in={row["vehicle_id"] for row in rows})
    devices = Device.objects.filter(pk__in={row["device_id"] for row in rows})
    numbers = dict(vehicles.values_list("pk", "number"))
    imeis = dict(devices.values_list("pk", "imei"))
    for row in rows:
        row |= {"vehicle": numbers.get(row["vehicle_id"]), "imei": imeis.get(row["device_id"])}
        for name, kind in columns.items():
            if kind is None:
                row[name] = json.dumps(row[name])
            elif kind is UTC_TIME and row[name]:
                row[name] = datetime.fromisoformat(row[name])
    return rows


def _read(file: ArchiveFile) -> list[Record]:
    return [row for table in files.read(file) for row in table.to_pylist()]


def bring_back(file: ArchiveFile, vehicle_ids: Collection[int] | None, until: datetime) -> int:
    """Of every vehicle, if none are named. Gives the number of alerts."""
    rows = [row for row in _read(file) if vehicle_ids is None or row["vehicle_id"] in vehicle_ids]
    tables = {
        table._meta.label_lower: table for table in apps.get_models(include_auto_created=True)
    }
    as_json = [name for name, kind in _columns().items() if kind is None]
    records: list[tuple[Any, Record]] = []
    for row in rows:
        row |= {name: one.isoformat() for name, one in row.items() if isinstance(one, datetime)}
        row |= {name: json.loads(row[name]) for name in as_json if name in row}
        records.append((Alert, row))
        related = json.loads(row["related"])
        records += [(tables[one["table"]], one["row"]) for one in related if one["table"] in tables]
    put_back(records)
    return len(rows)


def trim_outbox_step() -> bool:
    messages, days = Message.objects.all(), settings.MESSAGE_DAYS
    return walk_daily("trim the outbox", messages, "created_at", days=days, work=_trim)


def _trim(ids: list[int]) -> None:
    done = Message.objects.filter(pk__in=ids).exclude(state=Message.State.PENDING)
    done = done.exclude(subject__startswith="case:")
    for relation in referrers(Message):
        referring = {relation.field.name: OuterRef("pk")}
        done = done.exclude(Exists(relation.related_model._base_manager.filter(**referring)))
    of_commands = done.filter(subject__startswith=SUBJECT_PREFIX).values_list("subject", flat=True)
    commands = [subject.removeprefix(SUBJECT_PREFIX) for subject in of_commands]
    stops = Command.objects.filter(pk__in=commands, kind=Command.Kind.STOP_EMERGENCY)
    done.exclude(subject__in=[stop.subject for stop in stops]).delete()
