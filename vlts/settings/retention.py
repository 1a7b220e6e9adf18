"""How long data is kept, and where the archive is."""

import json
from typing import Any

from vlts import config
from vlts.settings.site import DATA_FOLDER

_MOST_DAYS = 36_500


def _days(name: str, default: int, *, least: int, because: str) -> int:
    days = config.number(name, default)
    if days < least:
        raise config.SettingError(f"{name} is {days}; it takes {least} or more, {because}.")
    if days > _MOST_DAYS:
        raise config.SettingError(f"{name} is {days}; it takes {_MOST_DAYS} at most.")
    return days


def _archive() -> dict[str, Any]:
    backend = config.text("VLTS_ARCHIVE_BACKEND")
    folder = config.text("VLTS_ARCHIVE", str(DATA_FOLDER.path / "archive"))
    options = config.text("VLTS_ARCHIVE_OPTIONS", "{}")
    if not backend:
        return {"BACKEND": "tracking.retention.storage.Folder", "OPTIONS": {"location": folder}}
    try:
        return {"BACKEND": backend, "OPTIONS": {**json.loads(options)}}
    except (ValueError, TypeError):
        # The value stays out of the message, since it may hold a password.
        raise config.SettingError(
            'VLTS_ARCHIVE_OPTIONS takes a JSON object, such as {"bucket_name": "vlts"}.'
        ) from None


_SCHEME = "as the monitoring centre scheme requires"
# The scheme asks for three months, which can be 92 days.
POSITION_DAYS = _days("VLTS_POSITION_DAYS", 92, least=90, because="as AIS-140 requires")
ALERT_DAYS = _days("VLTS_ALERT_DAYS", 731, least=731, because=_SCHEME)
# Counted from when a file was written. None is for ever.
ARCHIVE_DAYS = (
    _days("VLTS_ARCHIVE_DAYS", 731, least=731, because=_SCHEME)
    if config.text("VLTS_ARCHIVE_DAYS")
    else None
)
MESSAGE_DAYS = _days("VLTS_MESSAGE_DAYS", 731, least=90, because="since pages show their outcome")
JOURNAL_DAYS = _days("VLTS_JOURNAL_DAYS", 30, least=1, because="so that a restore can replay it")

STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
    "archive": _archive(),
}

# Each does one short step, and says whether there was one to do.
RETENTION_JOBS = {
    "restore": "tracking.retention.restoring.restore_step",
    "compact positions": "tracking.history.compaction.compact_step",
    "archive positions": "tracking.retention.positions.archive_step",
    "drop archived positions": "tracking.retention.positions.drop_step",
    "archive alerts": "alerts.retention.archive_step",
    "trim the outbox": "alerts.retention.trim_outbox_step",
    "expire the archive": "tracking.retention.restoring.expire_step",
}
# For each kind of archive file, what puts its rows online again.
ARCHIVE_READERS = {
    "positions": "tracking.retention.positions.bring_back",
    "alerts": "alerts.retention.bring_back",
}
# Gives the vehicles whose records of a day belong to an emergency, and so stay online.
VEHICLES_IN_CASES = "alerts.retention.vehicles_in_cases"
