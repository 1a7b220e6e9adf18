"""Rows of any table as plain records, with all that would be deleted along with them."""

import json
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection, models
from django.db.models.deletion import get_candidate_relations_to_delete

# Column by column, as PostgreSQL writes a row in JSON.
Record = dict[str, Any]
Table = type[models.Model]


@dataclass
class Family:
    record: Record
    # Each comes after the record that it refers to.
    dependents: list[tuple[Table, Record]] = field(default_factory=list)
    # Something that may not be deleted refers to one of them.
    is_protected: bool = False


def referrers(table: Table) -> list[Any]:
    return list(get_candidate_relations_to_delete(table._meta))


def gather(table: Table, ids: Collection[int]) -> list[Family]:
    """Locks what it finds, so that nothing is added to a family before it is deleted."""
    families = {record["id"]: Family(record) for record in _records(table, "id", ids)}
    _add_dependents(table, families)
    return list(families.values())


def _add_dependents(table: Table, family_of: Mapping[Any, Family]) -> None:
    for relation in referrers(table):
        dependent, column = relation.related_model, relation.field.column
        protects = relation.on_delete in (models.PROTECT, models.RESTRICT)
        if not (protects or relation.on_delete is models.CASCADE):
            continue
        found = {}
        for record in _records(dependent, column, family_of):
            family = family_of[record[column]]
            family.is_protected |= protects
            if not protects and (dependent, record) not in family.dependents:
                family.dependents.append((dependent, record))
                found[record.get(dependent._meta.pk.column)] = family
        if found:
            _add_dependents(dependent, found)


def _records(table: Table, column: str, values: Collection[Any]) -> list[Record]:
    quote = connection.ops.quote_name
    with connection.cursor() as cursor:
        cursor.execute(
            f"SELECT row_to_json(one)::text FROM {quote(table._meta.db_table)} AS one "
            f"WHERE {quote(column)} = ANY(%s) ORDER BY 1 FOR UPDATE",
            [list(values)],
        )
        return [json.loads(text) for (text,) in cursor.fetchall()]


def put_back(records: list[tuple[Table, Record]]) -> None:
    """Leaves alone what is there already. A reference to a row that has since gone is emptied."""
    by_table = defaultdict(list)
    for table, record in records:
        by_table[table].append(record)
    # Foreign keys are checked at the commit, which leaves time to mend them.
    for table, its_records in by_table.items():
        _insert(table, its_records)
    for table, its_records in by_table.items():
        _mend_references(table, its_records)


def _insert(table: Table, records: list[Record]) -> None:
    name = connection.ops.quote_name(table._meta.db_table)
    fields = [one for one in table._meta.concrete_fields if not one.generated]
    columns = ", ".join(connection.ops.quote_name(str(one.column)) for one in fields)
    # A column that was added since gets its default.
    whole = [
        {one.column: old[one.column] if one.column in old else one.get_default() for one in fields}
        for old in records
    ]
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {name} ({columns}) SELECT {columns} "
            f"FROM json_populate_recordset(NULL::{name}, %s) ON CONFLICT DO NOTHING",
            [json.dumps(whole, cls=DjangoJSONEncoder)],
        )


def _mend_references(table: Table, records: list[Record]) -> None:
    ours = table._base_manager.filter(
        **{
            f"{pk.attname}__in": {one[str(pk.column)] for one in records}
            for pk in table._meta.pk_fields
        }
    )
    for key in table._meta.concrete_fields:
        if isinstance(key, models.ForeignKey):
            named = {record.get(str(key.column)) for record in records} - {None}
            present = key.target_field.model._base_manager.filter(pk__in=named)
            gone = named - set(present.values_list("pk", flat=True))
            dangling = ours.filter(**{f"{key.attname}__in": gone})
            if gone and key.null:
                dangling.update(**{key.attname: None})
            elif gone:
                dangling.delete()
