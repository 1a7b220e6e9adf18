"""Tells a real change from a jump, a spike or drift."""

from alerts.detection.natures import MINUTE_US, SECOND_US, Nature, Proof
from alerts.detection.runs import HOLDS, UNCLEAR, Run
from alerts.models.limits import AlertSettings
from tracking.places.geometry import distance_m

LEAST_TRAVEL_M = 100
# In a pass, the way through the middle frame is at most this much longer than the straight one.
MOST_DETOUR = 1.2
LONGEST_PASS_US = 4 * MINUTE_US
FASTEST_KMH = 250


def is_proved(frame: Run, streak: list[Run], nature: Nature, settings: AlertSettings) -> bool:
    """`streak` holds the runs next to the frame that say the same."""
    if frame.verdict == UNCLEAR:
        return False
    if frame.is_sure or (frame.verdict != HOLDS and nature.proof is not Proof.MOTION_OR_DWELL):
        return True
    if not streak:
        return False
    if any(run.is_sure for run in streak):
        return True
    span_us = max(frame.last_us, streak[-1].last_us) - min(frame.first_us, streak[0].first_us)
    if not span_us:
        # One bad fix may come in two frames, a report and an event.
        return False
    if nature.proof is Proof.TRAVEL:
        here = (frame.lat, frame.lon)
        return any(distance_m(here, (run.lat, run.lon)) >= LEAST_TRAVEL_M for run in streak)
    if nature.proof is Proof.MOTION_OR_DWELL:
        was_moving = any(run.top_kmh >= settings.moving_kmh for run in streak)
        return (frame.starts_moving and was_moving) or span_us >= settings.dwell_s * SECOND_US
    return True


def is_a_pass(before: Run, middle: Run, after: Run, nature: Nature) -> bool:
    """Whether a lone frame lies on the way between its neighbours. A jump goes out and back."""
    seconds = (after.first_us - before.last_us) / SECOND_US
    if not (middle.starts_moving and 0 < seconds * SECOND_US <= LONGEST_PASS_US):
        return False
    start, end = (before.last_lat, before.last_lon), (after.lat, after.lon)
    at = (middle.lat, middle.lon)
    straight_m = distance_m(start, end)
    kmh = straight_m / seconds * 3.6
    if nature.proof is Proof.A_SECOND_FRAME and not (
        min(kmh, before.top_kmh, after.top_kmh) > middle.limit_kmh
    ):
        return False
    is_on_the_way = distance_m(start, at) + distance_m(at, end) <= MOST_DETOUR * straight_m
    return is_on_the_way and straight_m >= LEAST_TRAVEL_M and kmh <= FASTEST_KMH
