"""Groups a trail's runs into spells, each of which is at most one alert."""

from dataclasses import dataclass

from alerts.detection.natures import REPEATS_WITHIN_US, Nature, Proof
from alerts.detection.runs import FAILS, HOLDS, Run

# A speed that hovers at the limit is never over it twice running, but that is no spike.
FRAMES_THAT_ARE_NO_SPIKE = 3


@dataclass(slots=True)
class Spell:
    runs: list[Run]
    # The run that showed it to be over.
    ender: Run | None = None

    @property
    def is_sure(self) -> bool:
        return (
            any(run.is_sure or run.alert_id for run in self.runs)
            or sum(run.frames for run in self.runs) >= FRAMES_THAT_ARE_NO_SPIKE
        )


def episodes_in(runs: list[Run], nature: Nature) -> list[Spell]:
    """The times when a condition held."""
    spells: list[Spell] = []
    takes_lone_frames = nature.proof is Proof.A_SECOND_FRAME
    spell = None
    for run in runs:
        if run.verdict == HOLDS:
            may_start = run.is_sure or takes_lone_frames
            if spell and (may_start or not spell.ender) and _goes_on(spell, run, nature):
                spell.runs.append(run)
                spell.ender = None
            elif may_start:
                spell = Spell([run])
                spells.append(spell)
        elif run.verdict == FAILS and run.is_sure and spell and not spell.ender:
            spell.ender = run
    return spells


def _goes_on(spell: Spell, run: Run, nature: Nature) -> bool:
    last = spell.runs[-1]
    gap_us = run.first_us - last.last_us
    if spell.ender or not nature.quiet_us:
        return gap_us <= nature.returns_within_us
    is_repeat = run.is_reported and last.is_reported
    return gap_us <= (REPEATS_WITHIN_US if is_repeat else nature.quiet_us)


def stays_in(runs: list[Run]) -> list[Spell]:
    """The times on one side of a boundary, by turns inside and outside, from the first inside."""
    spells: list[Spell] = []
    side = FAILS
    for run in runs:
        if not run.is_sure:
            continue
        if run.verdict != side:
            side = run.verdict
            spells.append(Spell([run]))
        elif spells:
            spells[-1].runs.append(run)
    return spells
