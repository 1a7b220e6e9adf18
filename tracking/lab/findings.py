"""What a test device's frames add to its run."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ersslink.transport import printable
from tracking.ingest.arrivals import LIVE_TOLERANCE, Reading
from tracking.models import Transport
from tracking.models.lab import LabDeparture, LabRun
from tracking.protocols.conformance import Departure, departures, packet_name
from tracking.protocols.records import Family, Kind

# The check is slow, and a flooding test device must not hold up the state's positions.
MOST_CHECKED_PER_BATCH = 100
MOST_DEPARTURES = 200
LONGEST_SAMPLE_BYTES = 1024
HALF_A_DAY_S = 12 * 3600

Frame = Sequence[Reading]


def add_frames(run: LabRun, frames: Sequence[Frame]) -> None:
    """The caller holds the run's lock."""
    packets, events = Counter(run.packets), Counter(run.events)
    for frame in frames:
        if sound := [r for r in frame if _is_of_protocol(r, run)]:
            packets[packet_name(sound[0].arrival.raw, sound[0].record)] += 1
            events.update(r.record.event.value for r in sound if r.record.event)
            run.firmware = printable(sound[0].record.firmware or run.firmware, 32)
    run.packets, run.events = dict(packets), dict(events)
    run.frames += len(frames)
    run.last_frame_at = frames[-1][0].received_at
    _add_departures(run, frames)
    run.save()


def _is_of_protocol(reading: Reading, run: LabRun) -> bool:
    return not reading.refusal and reading.record.family in (run.protocol, Family.SMS)


def _add_departures(run: LabRun, frames: Sequence[Frame]) -> None:
    rows = {Departure(d.packet, d.field, d.problem): d for d in run.departures.all()}
    changed = {}
    allowance = MOST_CHECKED_PER_BATCH
    for frame in frames:
        if allowance <= 0:
            run.unchecked_frames += 1
            continue
        # A fixed-width entry costs about a tenth of a comma frame.
        allowance -= 1 + len(frame) // 10
        for found in dict.fromkeys(_departures_of(frame, Family(run.protocol))):
            if found not in rows and len(rows) >= MOST_DEPARTURES:
                run.unlisted_departures += 1
                continue
            changed[found] = rows[found] = rows.get(found) or _first_of(found, run, frame[0])
            rows[found].count += 1
    LabDeparture.objects.bulk_create(
        changed.values(),
        update_conflicts=True,
        update_fields=["count"],
        unique_fields=["run", "packet", "field", "problem"],
    )


def _first_of(found: Departure, run: LabRun, reading: Reading) -> LabDeparture:
    return LabDeparture(
        run=run,
        packet=found.packet,
        field=found.field,
        problem=found.problem,
        first_at=reading.received_at,
        sample=reading.arrival.raw[:LONGEST_SAMPLE_BYTES],
    )


def _departures_of(frame: Frame, family: Family) -> Iterator[Departure]:
    raw = frame[0].arrival.raw
    name = packet_name(raw, frame[0].record)
    faults = [(found.field, found.problem) for found in departures(raw, family)]
    for reading in frame:
        if reading.refusal and (reading.record.kind is not Kind.ERROR or not faults):
            faults.append(("Frame", reading.refusal))
        elif not reading.refusal and (problem := _clock_problem(reading)):
            faults.append(("Clock", problem))
    for field, problem in faults:
        yield Departure(name, field, printable(problem, 300))


def _clock_problem(reading: Reading) -> str:
    if shift_s := reading.clock_shift_s:
        way, size_s = "behind" if shift_s > 0 else "ahead", abs(shift_s)
        if size_s < HALF_A_DAY_S:
            return f"The clock is {size_s // 3600} h {size_s % 3600 // 60} min {way}."
        return f"The clock is {round(size_s / (7 * 86400)):,} weeks {way}."
    # Zeros, which stand for no time, are allowed.
    if reading.record.time is None:
        return ""
    if reading.time_suspect:
        return "The time is in the future, or over a year old."
    # A login repeats its last fix, and an SMS can be held up on the way.
    is_live = reading.record.history is False and reading.arrival.transport != Transport.SMS
    if is_live and reading.trusted_time is None:
        return f"The packet is marked live, but is over {LIVE_TOLERANCE.seconds // 60} minutes old."
    return ""
