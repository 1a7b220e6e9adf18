"""A trail is what a vehicle's recent frames said of one condition, in the order of their times.

Alerts are read off the trail, so the order in which the frames arrived hardly matters.
"""

from bisect import bisect_right
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import pairwise
from operator import attrgetter

from alerts.detection.natures import NATURES, PRESENCE, Proof
from alerts.detection.proofs import is_a_pass, is_proved
from alerts.detection.runs import FAILS, HOLDS, WIDEST_STEP_US, Run
from alerts.detection.spells import Spell, episodes_in, stays_in
from alerts.models.limits import AlertSettings

# A kind, and the id of a geofence or 0.
Key = tuple[str, int]
# Past this many runs, a trail keeps in full only what is near the frames that are arriving.
MOST_RUNS = 16
RUNS_KEPT_AROUND = 3
EPISODES_KEPT_AROUND = 2
_FIRST = attrgetter("first_us")


class Needs(IntEnum):
    """Which live frames can change a trail, besides those in which its condition holds."""

    NONE = 0
    ALL = 1
    # The vehicle has settled inside a geofence, and only a frame outside it is news.
    LEAVING = 2


@dataclass(slots=True)
class Trail:
    vehicle_id: int
    kind: str
    fence_id: int
    fence_stamp: int = 0
    runs: list[Run] = field(default_factory=list)
    # Alerts that have turned out to be part of another, which each maps to.
    merged: dict[int, int] = field(default_factory=dict)

    def spells(self) -> list[Spell]:
        if self.kind == PRESENCE:
            return stays_in(self.runs)
        return episodes_in(self.runs, NATURES[self.kind])

    def recall(self, frame: Run) -> None:
        """Takes in a frame of an earlier batch, which was no news then and so changes no side."""
        at = bisect_right(self.runs, frame.first_us, key=_FIRST)
        if at and frame.first_us <= self.runs[at - 1].last_us:
            return
        side = FAILS
        if self.kind == PRESENCE:
            side = next((run.verdict for run in reversed(self.runs[:at]) if run.is_sure), FAILS)
        # With no trail yet, the geofence was drawn around the vehicle, which did not enter it.
        was_inside = self.kind == PRESENCE and frame.verdict == HOLDS and not self.runs
        if frame.verdict == HOLDS and side != HOLDS and not was_inside:
            return
        frame.is_sure = frame.verdict == side or was_inside
        frame.starts_moving = frame.starts_moving and not was_inside
        self._place(frame, at)

    def add(self, frame: Run, settings: AlertSettings) -> None:
        runs, nature = self.runs, NATURES[self.kind]
        at = bisect_right(runs, frame.first_us, key=_FIRST)
        if at and frame.first_us <= (around := runs[at - 1]).last_us:
            if frame.verdict == around.verdict:
                around.absorb(frame)
                return
            if frame.verdict != HOLDS:
                return
            if frame.first_us < around.last_us:
                runs[at - 1 : at] = around.ends()
        streak = self._streak(frame, at)
        if is_proved(frame, streak, nature, settings):
            for run in (frame, *streak):
                run.is_sure = True
        at = self._place(frame, at)
        if nature.by_passing:
            for middle in range(max(1, at - 1), min(len(runs) - 1, at + 2)):
                before, lone, after = runs[middle - 1 : middle + 2]
                is_lone = lone.verdict == HOLDS and not lone.is_sure
                if is_lone and is_a_pass(before, lone, after, nature):
                    lone.is_sure = True
                    after.is_sure |= after.verdict == FAILS

    def _streak(self, frame: Run, at: int) -> list[Run]:
        runs, reach_us = self.runs, NATURES[self.kind].quiet_us
        start, edge_us = at, frame.first_us
        while start and (run := runs[start - 1]).verdict == frame.verdict:
            if edge_us - run.last_us > reach_us:
                break
            start, edge_us = start - 1, run.first_us
        end, edge_us = at, frame.last_us
        while end < len(runs) and (run := runs[end]).verdict == frame.verdict:
            if run.first_us - edge_us > reach_us:
                break
            end, edge_us = end + 1, run.last_us
        return runs[start:end]

    def _place(self, frame: Run, at: int) -> int:
        """Returns the index of the run that now holds it."""
        self.runs.insert(at, frame)
        if self._touches_next(at):
            self._fuse(at, at + 1)
        if at and self._touches_next(at - 1):
            at -= 1
            self._fuse(at, at + 1)
        return at

    def _touches_next(self, at: int) -> bool:
        if at + 1 == len(self.runs):
            return False
        one, other = self.runs[at : at + 2]
        return one.verdict == other.verdict and other.first_us - one.last_us <= WIDEST_STEP_US

    def _fuse(self, first: int, last: int) -> None:
        """Makes one run of two, and forgets any between them."""
        kept, other = self.runs[first], self.runs[last]
        kept.absorb(other)
        self.alert_of([kept, other])
        kept.alert_id = kept.alert_id or other.alert_id
        del self.runs[first + 1 : last + 1]

    def alert_of(self, runs: list[Run]) -> int:
        """The one alert of these runs, or 0. If they have several, the oldest takes in the rest."""
        ids = [run.alert_id for run in runs if run.alert_id]
        oldest = min(ids, default=0)
        if len(ids) > 1:
            for run in runs:
                if run.alert_id > oldest:
                    self.merged[run.alert_id], run.alert_id = oldest, 0
        return oldest

    def needs(self, spells: list[Spell]) -> Needs:
        last = self.runs[-1].verdict
        if self.kind == PRESENCE:
            if spells and spells[-1].runs[0].verdict == HOLDS:
                return Needs.ALL if last == FAILS else Needs.LEAVING
            return Needs.ALL if last == HOLDS else Needs.NONE
        if NATURES[self.kind].proof is Proof.THE_DEVICES_WORD:
            return Needs.NONE
        return Needs.ALL if last == HOLDS or (spells and not spells[-1].ender) else Needs.NONE

    def shorten(self, around_us: int) -> None:
        if len(self.runs) > MOST_RUNS:
            self._forget_far_episodes(around_us)
            self._thin_out(around_us)

    def _forget_far_episodes(self, around_us: int) -> None:
        """Each goes with all that follows it, so that its neighbours never come to touch."""
        starts = [s.runs[0].first_us for s in self.spells() if s.runs[0].verdict == HOLDS]
        here = bisect_right(starts, around_us)
        self.runs = [
            run
            for run in self.runs
            if (period := bisect_right(starts, run.first_us)) == len(starts)
            or abs(period - here) <= EPISODES_KEPT_AROUND
        ]

    def _thin_out(self, around_us: int) -> None:
        spells, here = self.spells(), bisect_right(self.runs, around_us, key=_FIRST)
        near = self.runs[max(0, here - RUNS_KEPT_AROUND) : here + RUNS_KEPT_AROUND]
        spared = {id(run) for run in near + self.runs[-RUNS_KEPT_AROUND:]}
        telling = {id(run) for spell in spells for run in (*spell.runs, spell.ender)} | spared
        self.runs = [run for run in self.runs if id(run) in telling or run.alert_id]
        while len(self.runs) > MOST_RUNS - RUNS_KEPT_AROUND:
            index = {id(run): at for at, run in enumerate(self.runs)}
            steps = [
                (other.first_us - one.last_us, index[id(one)], index[id(other)])
                for spell in self.spells()
                for one, other in pairwise(spell.runs)
                if id(one) not in spared and id(other) not in spared
            ]
            if not steps:
                return
            self._fuse(*min(steps)[1:])
