"""What ingest remembers of the registry, so that a frame costs no query."""

import struct
import time
from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from django.db.models import Q
from django.utils import timezone

from registry.models import CrewMember, Device, Fitment
from tracking.history.points import microseconds_of
from tracking.models import DeviceProfile
from tracking.protocols.profiles import Profile

REFRESH_EVERY_S = 1.0
# A change is stamped before it commits, so each refresh looks back a little.
COMMIT_DELAY = timedelta(seconds=5)
# Each refresh also rereads a slice of all devices, which catches what no stamp shows.
FIRST_PASS_SLICE = 20_000
LATER_SLICE = 250
MOST_CHANGED_AT_ONCE = 1000
# A device, its vehicle and when it was fitted, packed so that thousands make an array at once.
SETTLED = struct.Struct("<qqq")
UNSETTLED = SETTLED.pack(0, 0, 0)


@dataclass(frozen=True, slots=True)
class Fitted:
    vehicle_id: int
    fitted_at: datetime
    removed_at: datetime | None
    # Enough to raise an alarm while the database is down.
    number: str
    office_id: int
    contact_name: str
    contact_mobile: str


@dataclass(frozen=True, slots=True)
class KnownDevice:
    id: int
    model_id: int
    clock_shift_s: int
    in_lab: bool
    sims: tuple[str | None, str | None]
    # The newest first.
    fitments: tuple[Fitted, ...]
    settled: bytes = field(init=False)

    def __post_init__(self) -> None:
        fitment = self.fitments[0] if self.fitments else None
        settled = UNSETTLED
        if fitment and not (fitment.removed_at or self.in_lab or self.clock_shift_s):
            settled = SETTLED.pack(self.id, fitment.vehicle_id, microseconds_of(fitment.fitted_at))
        object.__setattr__(self, "settled", settled)

    def fitted_at(self, moment: datetime) -> Fitted | None:
        for fitment in self.fitments:
            if fitment.fitted_at <= moment and not (
                fitment.removed_at and fitment.removed_at <= moment
            ):
                return fitment
        return None


class Directory:
    def __init__(self) -> None:
        self.devices: dict[str, KnownDevice] = {}
        self.profiles: dict[int, Profile] = {}
        self._refreshed_at = timezone.now()
        self._next_refresh = 0.0
        self._slice_after = 0
        self._slice_size = FIRST_PASS_SLICE

    def profile_of(self, imei: str | None) -> Profile | None:
        device = self.profiles and self.devices.get(imei or "")
        return self.profiles.get(device.model_id) if device else None

    def look_up(self, imeis: Collection[str]) -> None:
        """Reads these afresh, and forgets any that are no longer registered."""
        if imeis:
            found = self._load(Q(imei__in=imeis))
            for imei in set(imeis) - found.keys():
                self.devices.pop(imei, None)

    def refresh(self) -> None:
        if time.monotonic() < self._next_refresh:
            return
        now, since = timezone.now(), self._refreshed_at - COMMIT_DELAY
        ids = Device.objects.order_by("pk").values_list("pk", flat=True)
        next_slice = list(ids.filter(pk__gt=self._slice_after)[: self._slice_size])
        refitted = Fitment.objects.filter(updated_at__gte=since).values_list("device_id", flat=True)
        # A stock upload stamps tens of thousands at once, and the later slices find the rest.
        changed = ids.filter(updated_at__gte=since).order_by("-updated_at")[:MOST_CHANGED_AT_ONCE]
        self._load(Q(pk__in={*next_slice, *refitted, *changed}))
        if len(next_slice) == self._slice_size:
            self._slice_after = next_slice[-1]
        else:
            self._slice_after, self._slice_size = 0, LATER_SLICE
        self._refreshed_at, self._next_refresh = now, time.monotonic() + REFRESH_EVERY_S

    def _load(self, which: Q) -> dict[str, KnownDevice]:
        columns = ("imei", "pk", "model_id", "status__clock_shift_s", "in_lab_since")
        rows = list(Device.objects.filter(which).values_list(*columns, "esim__sim1", "esim__sim2"))
        if not rows:
            return {}
        self._load_profiles()
        fitments = _fitments_of([row[1] for row in rows])
        found = {
            imei: KnownDevice(
                pk, model_id, shift_s or 0, bool(in_lab), (sim1, sim2), tuple(fitments[pk])
            )
            for imei, pk, model_id, shift_s, in_lab, sim1, sim2 in rows
        }
        # An unchanged device stays the same object, which spares the garbage collector.
        self.devices.update({i: new for i, new in found.items() if self.devices.get(i) != new})
        return found

    def _load_profiles(self) -> None:
        """An unchanged profile stays the same object, which tells that a decoding still holds."""
        profiles = {}
        for row in DeviceProfile.objects.all():
            # The admin's form refuses a bad one; one made another way must not stop ingest.
            with suppress(ValueError):
                new, old = row.for_decoder(), self.profiles.get(row.model_id)
                profiles[row.model_id] = old if old and old == new else new
        self.profiles = profiles


def _fitments_of(device_ids: list[int]) -> dict[int, list[Fitted]]:
    fitments = Fitment.objects.filter(device_id__in=device_ids)
    # Reversed, so that each vehicle is left with the first person whom the SOP calls.
    crew = CrewMember.objects.filter(vehicle__in=fitments.values("vehicle_id")).reverse()
    first_crew = {row[0]: row[1:] for row in crew.values_list("vehicle_id", "name", "mobile")}
    rows = fitments.order_by("-fitted_at").values_list(
        "device_id",
        "vehicle_id",
        "fitted_at",
        "removed_at",
        "vehicle__number",
        "vehicle__office_id",
        "vehicle__owner__name",
        "vehicle__owner__mobile",
    )
    by_device = defaultdict(list)
    for device_id, vehicle_id, start, end, number, office_id, owner, owner_mobile in rows:
        name, mobile = first_crew.get(vehicle_id, (owner, owner_mobile))
        by_device[device_id].append(Fitted(vehicle_id, start, end, number, office_id, name, mobile))
    return by_device
