"""Keeps the raw frames of watched devices and test devices, and says who may see them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import timedelta

import numpy as np
from django.db import transaction
from django.db.models import QuerySet, Window
from django.db.models.functions import RowNumber
from django.utils import timezone

from registry.models import Device, Role, User
from tracking.devices.wording import read_as, refusal_of
from tracking.ingest.arrivals import Reading
from tracking.ingest.rows import Mask, Rows
from tracking.ingest.stages import Stage
from tracking.models.tap import FrameWatch, TappedFrame

# A browser wakes a hidden tab only once a minute.
WATCH_LASTS = timedelta(minutes=2)
MOST_WATCHED = 200
MOST_PER_DEVICE = 50
LONGEST_KEPT_BYTES = 4096


class TapStage(Stage):
    def asks_for(self, routine: Rows) -> Mask:
        return np.isin(routine["device_id"], list(_watches().values_list("device_id", flat=True)))

    def inspect(self, readings: Sequence[Reading]) -> None:
        watched = set(_watches().values_list("device_id", flat=True))
        tapped = frames_by_device(
            r for r in readings if r.device and (r.device.in_lab or r.device.id in watched)
        )
        if not tapped:
            return
        TappedFrame.objects.bulk_create(
            _row(device_id, frame)
            for device_id, frames in tapped.items()
            for frame in frames[-MOST_PER_DEVICE:]
        )
        ranked = TappedFrame.objects.filter(device_id__in=tapped).annotate(
            rank=Window(RowNumber(), partition_by="device_id", order_by="-id")
        )
        _delete(
            TappedFrame.objects.filter(pk__in=ranked.filter(rank__gt=MOST_PER_DEVICE).values("pk"))
        )


def frames_by_device(readings: Iterable[Reading]) -> dict[int, list[list[Reading]]]:
    """Each registered device's frames in order, a frame being the readings that it held."""
    found: dict[int, dict[int, list[Reading]]] = defaultdict(lambda: defaultdict(list))
    for reading in readings:
        if reading.device:
            found[reading.device.id][id(reading.arrival)].append(reading)
    return {device_id: list(frames.values()) for device_id, frames in found.items()}


def _row(device_id: int, frame: Sequence[Reading]) -> TappedFrame:
    arrival = frame[0].arrival
    # A batch may reach back to an earlier vehicle, and is then no single office's to see.
    offices = {reading.fitment.office_id if reading.fitment else None for reading in frame}
    return TappedFrame(
        device_id=device_id,
        received_at=arrival.received_at,
        transport=arrival.transport,
        peer=arrival.peer,
        raw=arrival.raw[:LONGEST_KEPT_BYTES],
        size=len(arrival.raw),
        read_as=read_as(frame),
        refusal=refusal_of(frame),
        office_id=offices.pop() if len(offices) == 1 else None,
        is_test=all(reading.is_test for reading in frame),
    )


def _watches() -> QuerySet[FrameWatch]:
    return FrameWatch.objects.filter(until__gt=timezone.now())


def _delete(frames: QuerySet[TappedFrame]) -> None:
    """Skips what another process is deleting, so that ingest never waits for the sweep."""
    free = frames.select_for_update(of=["self"], skip_locked=True)
    TappedFrame.objects.filter(pk__in=free.values("pk")).delete()


def watch(device: Device) -> bool:
    """Starts or renews a watch, and says whether the device's frames are being kept."""
    if device.in_lab_since:
        return True
    if _watches().exclude(device=device).count() >= MOST_WATCHED:
        return False
    renewed = FrameWatch(device=device, until=timezone.now() + WATCH_LASTS)
    FrameWatch.objects.bulk_create(
        [renewed], update_conflicts=True, update_fields=["until"], unique_fields=["device"]
    )
    return True


@transaction.atomic
def forget_unwatched() -> None:
    FrameWatch.objects.filter(until__lte=timezone.now()).delete()
    outside_lab = TappedFrame.objects.filter(device__in_lab_since=None)
    _delete(outside_lab.exclude(device__in=_watches().values("device_id")))


def frames_for(user: User, device: Device) -> QuerySet[TappedFrame] | None:
    """For a device that the user can see. None if its raw frames are not for this user."""
    frames = TappedFrame.objects.filter(device=device).order_by("-id")
    if user.is_official:
        return frames if user.statewide else frames.filter(office_id__in=user.office_ids)
    if user.role == Role.MANUFACTURER and device.in_lab_since:
        return frames.filter(is_test=True, received_at__gte=device.in_lab_since)
    return None
