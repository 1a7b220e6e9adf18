"""The availability record. A minute is up only if it was seen to be."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise

from django.db import transaction
from django.utils import timezone

from registry.days import day_of, end_of
from registry.locks import take_turn
from vlts.models.operations import Drill, Fault, Pulse, Uptime
from vlts.operations.pulses import is_alive

TARGET_PERCENT = 99
MINUTE = timedelta(minutes=1)
# A synthetic panic that was sent at the end of a minute may still be on its way.
SETTLING = timedelta(seconds=15)


@dataclass(frozen=True)
class Outage:
    start: datetime
    end: datetime
    fault: Fault
    is_ongoing: bool = False

    @property
    def minutes(self) -> int:
        return (self.end - self.start) // MINUTE


@dataclass(frozen=True)
class Period:
    first_day: date
    minutes: int
    minutes_down: int

    @property
    def percent(self) -> float:
        """Rounded down, so that a miss never reads as 99.00."""
        return (self.minutes - self.minutes_down) * 10_000 // self.minutes / 100

    @property
    def meets_target(self) -> bool:
        return self.percent >= TARGET_PERCENT


@dataclass(frozen=True)
class Record:
    """Each list has the oldest first."""

    months: list[Period]
    days: list[Period]
    outages: list[Outage]


def minute_of(moment: datetime) -> datetime:
    return moment.astimezone(UTC).replace(second=0, microsecond=0)


@transaction.atomic
def record_minute(passed_at: datetime) -> None:
    """A case that no screen can show is of no use, so a web process must be alive too."""
    take_turn("uptime")
    minute, last = minute_of(passed_at), Uptime.objects.order_by("start").last()
    if not is_alive(Pulse.Of.WEB) or (last and minute < last.end):
        return
    if last and minute == last.end:
        Uptime.objects.filter(pk=last.pk).update(end=minute + MINUTE)
    else:
        fault = _fault_between(last.end if last else minute, minute)
        Uptime.objects.create(start=minute, end=minute + MINUTE, earlier_fault=fault)


def _fault_between(start: datetime, end: datetime) -> Fault:
    """What most of those minutes were down for."""
    drills = Drill.objects.filter(sent_at__gte=start, sent_at__lt=end)
    finished = drills.exclude(delay_s=None, fault="").order_by("-fault")
    by_minute = {
        minute_of(sent_at): Fault(fault or Fault.NO_WEB)
        for sent_at, fault in finished.values_list("sent_at", "fault")
    }
    minutes = Counter(by_minute.values())
    minutes[Fault.NO_RECORD] = (end - start) // MINUTE - len(by_minute)
    return minutes.most_common(1)[0][0]


def read_record() -> Record:
    """From the first minute that was up to the last that is over."""
    until = minute_of(timezone.now() - SETTLING)
    runs = list(Uptime.objects.filter(start__lt=until).order_by("start"))
    if not runs:
        return Record([], [], [])
    outages = [Outage(a.end, b.start, Fault(b.earlier_fault)) for a, b in pairwise(runs)]
    if (since := runs[-1].end) < until:
        is_ongoing = not Uptime.objects.filter(start__gte=until).exists()
        outages.append(Outage(since, until, _fault_between(since, until), is_ongoing))
    down: Counter[date] = Counter()
    for outage in outages:
        down.update(dict(_minutes_by_day(outage.start, outage.end)))
    days = [Period(day, count, down[day]) for day, count in _minutes_by_day(runs[0].start, until)]
    return Record(_months_of(days), days, outages)


def _minutes_by_day(start: datetime, end: datetime) -> Iterator[tuple[date, int]]:
    while start < end:
        day = day_of(start)
        yield day, (min(end, end_of(day)) - start) // MINUTE
        start = end_of(day)


def _months_of(days: list[Period]) -> list[Period]:
    minutes: Counter[date] = Counter()
    down: Counter[date] = Counter()
    for day in days:
        minutes[day.first_day.replace(day=1)] += day.minutes
        down[day.first_day.replace(day=1)] += day.minutes_down
    return [Period(month, count, down[month]) for month, count in minutes.items()]
