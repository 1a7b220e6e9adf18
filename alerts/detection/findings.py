"""Reads alerts off a trail."""

import math
from copy import copy
from dataclasses import dataclass

from alerts.detection.fences import Fence
from alerts.detection.hours import second_of_day
from alerts.detection.natures import NATURES, PRESENCE, Kind, Nature
from alerts.detection.runs import FAILS, HOLDS, Run
from alerts.detection.spells import Spell
from alerts.detection.trails import Trail


@dataclass(slots=True)
class Finding:
    """An alert as it should now stand."""

    vehicle_id: int
    kind: str
    # All its frames as one run.
    whole: Run
    ended_us: int | None
    late: bool
    fence: Fence | None = None
    name: str = ""
    # 0 if it is new, and then `anchor` is the run that will keep its id.
    alert_id: int = 0
    anchor: Run | None = None
    # No frame showed the end, so one that the sweep found is better.
    is_end_assumed: bool = False

    @property
    def position(self) -> tuple[float | None, float | None]:
        return (None, None) if math.isnan(self.whole.lat) else (self.whole.lat, self.whole.lon)

    @property
    def speed_kmh(self) -> float | None:
        return None if math.isnan(self.whole.top_kmh) else self.whole.top_kmh


@dataclass(frozen=True, slots=True)
class Arrived:
    """The frames that a batch put to a trail."""

    first_us: int
    last_us: int
    has_live: bool
    now_us: int


def findings_of(
    trail: Trail, spells: list[Spell], arrived: Arrived, fence: Fence | None
) -> list[Finding]:
    """Only of the spells around those frames, since no other can have changed."""
    found = []
    for at, spell in enumerate(spells):
        following = spells[at + 1].runs[0] if at + 1 < len(spells) else None
        if (following and following.first_us < arrived.first_us) or (
            at > 1 and spells[at - 2].runs[-1].first_us > arrived.last_us
        ):
            continue
        if trail.kind == PRESENCE:
            assert fence
            finding = _crossing(trail, spell, arrived, fence)
        else:
            finding = _episode(trail, spell, arrived, is_last=following is None)
        if finding:
            finding.fence, finding.name = fence, fence.name if fence else ""
            finding.anchor = spell.runs[0]
            found.append(finding)
    return found


def _episode(trail: Trail, spell: Spell, arrived: Arrived, *, is_last: bool) -> Finding | None:
    if not spell.is_sure:
        return None
    nature, whole = NATURES[trail.kind], spell.runs[0]
    if len(spell.runs) > 1:
        whole = copy(whole)
        for run in spell.runs[1:]:
            whole.absorb(run)
    finding = Finding(trail.vehicle_id, trail.kind, whole, whole.last_us, not whole.has_live)
    finding.alert_id = trail.alert_of(spell.runs)
    if spell.ender and _may_last_until(spell.ender.first_us, whole, nature):
        finding.ended_us = spell.ender.first_us
    elif is_last and not spell.ender and _may_last_until(arrived.now_us, whole, nature):
        finding.ended_us = None
    else:
        finding.is_end_assumed = True
    return finding


def _may_last_until(time_us: int, whole: Run, nature: Nature) -> bool:
    if not nature.quiet_us:
        return False
    return nature.is_said_once or time_us - whole.last_us <= nature.quiet_us


def _crossing(trail: Trail, spell: Spell, arrived: Arrived, fence: Fence) -> Finding | None:
    first = spell.runs[0]
    is_entry, alert_id = first.verdict == HOLDS, trail.alert_of(spell.runs)
    if not alert_id:
        is_wanted = fence.on_entry if is_entry else fence.on_exit
        if not (is_wanted and fence.is_in_force(second_of_day(first.first_us))):
            return None
        was_outside = any(
            run.verdict == FAILS and run.first_us < first.first_us for run in trail.runs
        )
        if is_entry and not (was_outside or first.starts_moving):
            return None
    moment = first.ends()[0]
    moment.frames, moment.top_kmh = 1, math.nan
    kind = Kind.GEOFENCE_ENTRY if is_entry else Kind.GEOFENCE_EXIT
    late = bool(alert_id) or not (first.starts_live and arrived.has_live)
    return Finding(trail.vehicle_id, kind, moment, moment.first_us, late, alert_id=alert_id)
