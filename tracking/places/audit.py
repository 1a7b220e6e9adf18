from collections.abc import Iterable
from typing import Any

from auditlog.context import auditlog_value
from auditlog.diff import model_instance_diff
from auditlog.models import LogEntry
from django.contrib.contenttypes.models import ContentType
from django.db.models import Model

from registry.models import User


def audit_import(changed: Iterable[tuple[Model | None, Model]], user: User, **facts: Any) -> None:
    """An entry for each (before, after) of a bulk write, which the log does not see by itself."""
    LogEntry.objects.bulk_create(
        (
            LogEntry(
                content_type=ContentType.objects.get_for_model(after),
                object_pk=str(after.pk),
                object_id=after.pk,
                object_repr=str(after),
                action=LogEntry.Action.UPDATE if before else LogEntry.Action.CREATE,
                changes=model_instance_diff(before, after),
                actor=user,
                remote_addr=auditlog_value.get({}).get("remote_addr"),
                additional_data=facts,
            )
            for before, after in changed
        ),
        batch_size=1000,
    )
