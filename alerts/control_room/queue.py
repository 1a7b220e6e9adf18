"""The queue as one console shows it, in a size that stays usable with a thousand open cases."""

from dataclasses import dataclass
from datetime import datetime

from alerts.emergencies.ranking import Ranked, in_order, rank
from alerts.models import Emergency
from registry.models import User

# A longer queue shows its head, the newest unclaimed cases and the user's own.
HEAD, NEWEST = 30, 10
MARKER_FIELDS = ("pk", "vehicle__number", "lat", "lon", "alarming", "claimed_by_id", "escalations")


@dataclass(frozen=True)
class Queue:
    shown: list[Ranked]
    # For every open case, in order: what the map, the search and the keys need.
    markers: list[dict[str, object]]
    escalated: int

    @property
    def folded(self) -> int:
        return len(self.markers) - len(self.shown)

    @property
    def alarms(self) -> int:
        return sum(bool(marker["alarming"]) for marker in self.markers)


def queue_of(user: User, now: datetime, *, whole: bool = False) -> Queue:
    cases = Emergency.objects.visible_to(user).unclosed()
    rows = list(in_order(cases, now).values_list(*MARKER_FIELDS))
    markers, unclaimed, own, escalated = [], [], [], 0
    for pk, number, lat, lon, alarming, claimed_by_id, escalations in rows:
        markers.append(case_marker(pk, number, lat, lon, alarming))
        escalated += bool(escalations)
        if claimed_by_id is None:
            unclaimed.append(pk)
        elif claimed_by_id == user.pk:
            own.append(pk)
    head = [row[0] for row in (rows if whole else rows[:HEAD])]
    shown = cases.filter(pk__in={*head, *sorted(unclaimed)[-NEWEST:], *own})
    return Queue(
        rank(shown.select_related("vehicle", "claimed_by", "erss_alert"), now), markers, escalated
    )


def case_marker(
    case_id: int, number: str, lat: float | None, lon: float | None, alarming: bool
) -> dict[str, object]:
    at = None if lat is None else [lat, lon]
    return {"id": case_id, "vehicle": number, "at": at, "alarming": alarming}
