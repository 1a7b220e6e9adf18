"""Confirms commands from what devices say."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta

import numpy as np
from django.utils import timezone

from tracking.commands import turns
from tracking.commands.instructions import VERBS
from tracking.ingest.arrivals import Reading
from tracking.ingest.rows import Mask, Rows
from tracking.ingest.stages import Stage
from tracking.models import Command, DeviceStatus
from tracking.models.commands import Dispatch, LastPanic
from tracking.protocols import ota

CLOCK_TOLERANCE = timedelta(minutes=1)
LONGEST_VERSION = 32


class AcknowledgementStage(Stage):
    def asks_for(self, routine: Rows) -> Mask:
        """A routine report confirms a firmware update, by naming the new version."""
        wanted = _versions_being_rolled_out()
        versions = set(routine["firmware"].tolist() if wanted else ())
        new = [version for version in versions if _bare(version.decode()) in wanted]
        updated = routine["device_id"][np.isin(routine["firmware"], np.array(new, "S"))].tolist()
        waiting = turns.under_way().filter(device__in=updated, dispatch__release__isnull=False)
        return np.isin(routine["device_id"], list(waiting.values_list("device_id", flat=True)))

    def store(self, readings: Sequence[Reading]) -> None:
        _note_panics([reading for reading in readings if reading.record.panic])
        telling = [r for r in readings if r.record.parameters or r.record.firmware]
        own = [reading for reading in telling if not reading.is_from_foreign_number]
        if not own:
            return
        _note_versions(own)
        wanted = _versions_being_rolled_out()
        answers = defaultdict(list)
        for reading in own:
            record = reading.record
            if reading.device and (record.parameters or _bare(record.firmware) in wanted):
                answers[reading.device.id].append(reading)
        if answers:
            _match(answers)


def _match(answers: dict[int, list[Reading]]) -> None:
    tried = turns.under_way().filter(device__in=answers, tried_at__isnull=False).order_by("pk")
    locked = tried.select_for_update(of=["self"], no_key=True)
    answered, confirmed = [], {}
    for command in locked.prefetch_related("dispatch__release"):
        assert command.dispatch
        before = command.reported
        for reading in answers[command.device_id]:
            if _is_since_first_try(command, reading):
                command.reported = _values(command.dispatch, reading) or command.reported
                if _confirms(command.dispatch, reading):
                    confirmed[command.pk] = command.device_id
                    break
        if command.reported != before:
            answered.append(command)
    Command.objects.bulk_update(answered, ["reported"], batch_size=200)
    turns.close(confirmed, Command.State.CONFIRMED, "")


def _is_since_first_try(command: Command, reading: Reading) -> bool:
    """A late or stored acknowledgement may be of an earlier command."""
    assert command.tried_at
    if reading.is_stored_frame:
        made_at = reading.trusted_time
        if made_at is None or made_at < command.tried_at - CLOCK_TOLERANCE:
            return False
    return reading.received_at >= command.tried_at


def _values(dispatch: Dispatch, reading: Reading) -> dict[str, str]:
    """What the reading says about the command's subject, whether or not it was obeyed."""
    said = reading.record.parameters or {}
    if dispatch.release:
        version = said.get("FV") or reading.record.firmware
        return {"FV": version} if version else {}
    return said if said.keys() & dispatch.parameters.keys() else {}


def _confirms(dispatch: Dispatch, reading: Reading) -> bool:
    if dispatch.release:
        return _bare(_values(dispatch, reading).get("FV")) == _bare(dispatch.release.version)
    return ota.acknowledges(VERBS[dispatch.kind], dispatch.parameters, reading.record)


def _bare(version: str | None) -> str | None:
    """Devices pad a version with zeros, and may put a V before it."""
    return version.strip().upper().lstrip("0").removeprefix("V").lstrip("0") if version else None


def _versions_being_rolled_out() -> set[str | None]:
    rollouts = Dispatch.objects.filter(release__isnull=False, expires_at__gt=timezone.now())
    return set(map(_bare, rollouts.values_list("release__version", flat=True)))


def _note_versions(readings: Sequence[Reading]) -> None:
    """A version that was read back is as good as one in a health packet."""
    devices = defaultdict(list)
    for reading in readings:
        version = (reading.record.parameters or {}).get("FV")
        if version and reading.device and not reading.is_stored_frame:
            devices[version[:LONGEST_VERSION]].append(reading.device.id)
    for version, ids in devices.items():
        DeviceStatus.objects.filter(device__in=ids).update(firmware=version)


def _note_panics(readings: Sequence[Reading]) -> None:
    heard = {r.device.id: r.received_at for r in readings if r.device and not r.is_test}
    LastPanic.objects.bulk_create(
        [LastPanic(device_id=device_id, heard_at=at) for device_id, at in sorted(heard.items())],
        update_conflicts=True,
        update_fields=["heard_at"],
        unique_fields=["device"],
    )
