from auditlog.models import LogEntry
from django.db.models import Model

from registry.models import User


def audit(subject: Model, user: User | None, what: str, **details: object) -> None:
    """One entry for a bulk write, which the audit log does not see by itself."""
    LogEntry.objects.log_create(
        subject,
        force_log=True,
        action=LogEntry.Action.UPDATE,
        actor=user,
        changes_text=what,
        additional_data={"what": what, **details},
    )
