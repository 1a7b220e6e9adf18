"""Puts one batch's positions and reports to the trails that they can change."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from django.utils import timezone

from alerts.detection import keeping
from alerts.detection.findings import Arrived, Finding, findings_of
from alerts.detection.memory import Memory
from alerts.detection.natures import ENDS, NATURES, PRESENCE, SPEED_KINDS, Kind, Proof
from alerts.detection.reports import Report
from alerts.detection.rulebook import Rulebook
from alerts.detection.runs import FAILS, HOLDS, Run, unpack
from alerts.detection.sightings import Sighting, sightings_of
from alerts.detection.trails import Key, Needs, Trail
from alerts.detection.verdicts import OVERSPEED, ZONE_OVERSPEED, Judgement
from alerts.models import Alert
from tracking.history.points import Points, microseconds_of

logger = logging.getLogger(__name__)


@dataclass
class Outcome:
    trails: list[tuple[Trail, Needs]] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


class Batch:
    """`points` are sound, and in the order of their times."""

    def __init__(
        self, points: Points, reports: Sequence[Report], rulebook: Rulebook, memory: Memory
    ) -> None:
        self.points, self.reports, self.rulebook, self.memory = points, reports, rulebook, memory
        self.fences = rulebook.atlas.by_id
        self.now_us = microseconds_of(timezone.now())
        self.outcome = Outcome()
        self.stored: dict[int, dict[Key, tuple[int, bytes]]] = {}
        self.acknowledged: set[int] = set()
        if len(points):
            self.judgement = Judgement(points, rulebook)
        # By vehicle, the trails that its positions must be put to.
        self.wanted: dict[int, set[Key]] = defaultdict(set)
        # Those that have had every live frame, and so need none recalled.
        self.up_to_date: set[tuple[int, Key]] = set()
        self.sightings: dict[int, list[Sighting]] = {}
        self.reported: dict[tuple[int, Key], list[tuple[int, Run]]] = defaultdict(list)

    def detect(self) -> Outcome:
        is_late = self.points["stored"] | self.memory.is_out_of_order(self.points)
        late = set(self.points["vehicle_id"][is_late].tolist())
        if len(self.points):
            self._choose_trails(late)
        reporting = {report.vehicle_id for report in self.reports}
        self.stored = keeping.read_trails(self.wanted.keys() | late | reporting)
        for vehicle_id in late & self.stored.keys():
            self.wanted[vehicle_id].update(filter(_is_judged, self.stored[vehicle_id]))
        recalled = self._gather_sightings(reporting)
        self._sort_reports()
        self.acknowledged = self._acknowledged_impacts()
        for vehicle_id, keys in self.wanted.items():
            for key in keys:
                try:
                    self._follow(vehicle_id, key, recalled.get(vehicle_id, []))
                except Exception:
                    logger.exception("Vehicle %s starts afresh on %s", vehicle_id, key)
                    self.outcome.trails.append((Trail(vehicle_id, *key), Needs.NONE))
        return self.outcome

    def _choose_trails(self, late: set[int]) -> None:
        vehicle_ids, verdicts = self.points["vehicle_id"], self.judgement.verdicts
        distinct, counts = np.unique(vehicle_ids, return_counts=True)
        said_by: dict[int, list[dict[Key, int]]] = defaultdict(list)
        for vehicle_id, said in zip(
            vehicle_ids[list(verdicts)].tolist(), verdicts.values(), strict=True
        ):
            said_by[vehicle_id].append(said)
        followed = keeping.followed_trails(distinct.tolist())
        frames = counts[np.searchsorted(distinct, [row[0] for row in followed])].tolist()
        settled = set()
        for (vehicle_id, kind, fence_id, stamp, needs), count in zip(followed, frames, strict=True):
            key = (kind, fence_id)
            if needs == Needs.LEAVING and vehicle_id not in late:
                stays = sum([key in said for said in said_by.get(vehicle_id, ())]) == count
                if stays and stamp == self.fences[fence_id].stamp:
                    settled.add((vehicle_id, key))
                    continue
            self.wanted[vehicle_id].add(key)
            if needs == Needs.ALL and vehicle_id not in late:
                self.up_to_date.add((vehicle_id, key))
        for vehicle_id, all_said in said_by.items():
            for said in all_said:
                for key, verdict in said.items():
                    if verdict == HOLDS and (vehicle_id, key) not in settled:
                        self.wanted[vehicle_id].add(key)

    def _gather_sightings(self, reporting: set[int]) -> dict[int, list[Sighting]]:
        """Returns those of earlier batches that the trails may lack."""
        if not (len(self.points) and (self.wanted or reporting)):
            return {}
        settings, concerned = self.rulebook.settings, self.wanted.keys() | reporting
        self.sightings = sightings_of(concerned, self.points, self.judgement, settings)
        behind = [
            vehicle_id
            for vehicle_id, keys in self.wanted.items()
            if any((vehicle_id, key) not in self.up_to_date for key in keys)
        ]
        if not behind:
            return {}
        times = [self.sightings[vehicle_id][0].time_us for vehicle_id in behind]
        earlier = self.memory.recall(np.array(behind), np.array(times))
        return sightings_of(behind, earlier, Judgement(earlier, self.rulebook), settings)

    def _sort_reports(self) -> None:
        for report in self.reports:
            vehicle_id, kind = report.vehicle_id, report.kind
            if kind not in NATURES:
                self.outcome.findings.append(_lone(report))
                if kind not in ENDS:
                    continue
            frame = report.frame(FAILS if kind in ENDS else HOLDS)
            key, same_at = (str(ENDS.get(kind, kind)), 0), -1
            if kind in SPEED_KINDS and (same := self._sighting_of(report)):
                zones = [key for key in same.said if key[0] == kind]
                key, same_at = min(zones, default=key), same.at
                frame.limit_kmh = self._limit(key, same) if key in same.said else 0
            self.reported[vehicle_id, key].append((same_at, frame))
            self.wanted[vehicle_id].add(key)

    def _sighting_of(self, report: Report) -> Sighting | None:
        times = (report.time_us, report.reading.arrival.received_us)
        sightings = self.sightings.get(report.vehicle_id, ())
        return next((one for one in sightings if (one.time_us, one.received_us) == times), None)

    def _limit(self, key: Key, sighting: Sighting) -> int:
        if key[0] == ZONE_OVERSPEED and key[1] in self.fences:
            return self.fences[key[1]].limit_kmh
        return sighting.limit_kmh if key == OVERSPEED else 0

    def _acknowledged_impacts(self) -> set[int]:
        """An impact is a blow, not a condition, so one after an acknowledgement is news."""
        struck = [report.vehicle_id for report in self.reports if report.kind == Kind.IMPACT]
        if not struck:
            return set()
        seen = Alert.objects.filter(vehicle_id__in=struck, kind=Kind.IMPACT)
        return set(seen.exclude(acknowledged_at=None).values_list("pk", flat=True))

    def _follow(self, vehicle_id: int, key: Key, recalled: list[Sighting]) -> None:
        fence = self.fences.get(key[1])
        stamp, packed = self.stored.get(vehicle_id, {}).get(key, (0, b""))
        trail = Trail(vehicle_id, *key, fence.stamp if fence else 0, unpack(packed))
        sightings = self.sightings.get(vehicle_id, []) if _is_judged(key) else []
        if trail.kind == PRESENCE:
            # A geofence that was moved, or no longer binds the vehicle, has not been left.
            sightings = [
                one for one in sightings if fence and self.judgement.binds(fence.id, one.at)
            ]
            is_released = not sightings and self.sightings[vehicle_id][-1].is_live
            if stamp != trail.fence_stamp or is_released:
                trail.runs = []
            if not (trail.runs or sightings):
                self.outcome.trails.append((trail, Needs.NONE))
                return
        elif trail.kind == Kind.IMPACT and any(r.alert_id in self.acknowledged for r in trail.runs):
            trail.runs = []
        reported = self.reported.get((vehicle_id, key), ())
        # A frame counts once, whether the device or the server finds it too fast.
        taken = {at for at, _ in reported}
        frames = [one.frame(key, self._limit(key, one)) for one in sightings if one.at not in taken]
        if reported:
            frames = sorted([*frames, *(frame for _, frame in reported)], key=lambda f: f.first_us)
        if not frames:
            return
        has_live = any(frame.has_live for frame in frames)
        first_us, last_us = frames[0].first_us, frames[-1].first_us
        # A live frame is the present, even by a clock that runs a little slow.
        arrived = Arrived(first_us, last_us, has_live, last_us if has_live else self.now_us)
        if sightings:
            for earlier in recalled:
                trail.recall(earlier.frame(key, 0))
        trail.shorten(arrived.first_us)
        for frame in frames:
            trail.add(frame, self.rulebook.settings)
        spells = trail.spells()
        self.outcome.findings += findings_of(trail, spells, arrived, fence)
        self.outcome.trails.append((trail, trail.needs(spells) if _is_judged(key) else Needs.NONE))


def _is_judged(key: Key) -> bool:
    """Whether positions say anything of it. They do not of a geofence in the device."""
    return NATURES[key[0]].proof is not Proof.THE_DEVICES_WORD and key != (ZONE_OVERSPEED, 0)


def _lone(report: Report) -> Finding:
    frame = report.frame()
    late = not frame.has_live
    return Finding(report.vehicle_id, report.kind, frame, frame.last_us, late, name=report.name)
