"""Makes things happen in the simulated fleet."""

import asyncio
import random
from collections.abc import Sequence
from itertools import count

from tracking.protocols.records import Event
from vlts.demo.trackers import Tracker

# The SOP's three use cases come soon after the start, and in turn from then on.
FIRST_PANICS_AFTER_S = (15, 35, 35)
PANIC_EVERY_S = (120, 240)
ALERT_EVERY_S = (40, 120)
# An unattended demo should not bury its next visitor.
MOST_AT_ONCE = 5
ALERTS = [Event.OVERSPEED] * 3 + [Event.POWER_CUT, Event.WIRE_CUT]


async def press_panics(fleet: Sequence[Tracker]) -> None:
    for turn in count():
        is_early = turn < len(FIRST_PANICS_AFTER_S)
        await asyncio.sleep(
            FIRST_PANICS_AFTER_S[turn] if is_early else random.uniform(*PANIC_EVERY_S)
        )
        use_case = turn % 3 + 1
        calm = [tracker for tracker in fleet if not tracker.in_emergency]
        fitting = [tracker for tracker in calm if tracker.has_crew == (use_case != 2)]
        if fitting and len(fleet) - len(calm) < MOST_AT_ONCE:
            accident = random.choice([Event.TILT, Event.IMPACT]) if use_case == 3 else None
            random.choice(fitting).press(accident)


async def raise_alerts(fleet: Sequence[Tracker]) -> None:
    await asyncio.sleep(FIRST_PANICS_AFTER_S[0] / 2)
    while fleet:
        random.choice(fleet).report(random.choice(ALERTS))
        await asyncio.sleep(random.uniform(*ALERT_EVERY_S))
