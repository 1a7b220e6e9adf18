"""A replay's trips, stops, gaps and alerts as lines to read and to put on the map."""

from dataclasses import dataclass
from datetime import datetime
from functools import cache

from django.utils.translation import gettext as _

from alerts.models import Alert, Emergency
from tracking.places.geometry import Point
from tracking.templatetags.tracking import place_for_reader
from tracking.trips.journey import Gap, Journey, Stop, Trip
from vlts.replay.gathering import Replay

MOST_LINES = 1000


@dataclass(frozen=True)
class Line:
    kind: str
    title: str
    start: datetime
    end: datetime
    facts: list[str]
    spots: list[Point]
    place: str = ""

    def as_json(self) -> dict[str, object]:
        times = {"start": int(self.start.timestamp()), "end": int(self.end.timestamp())}
        return {"kind": self.kind, "title": self.title, "spots": self.spots, **times}


def duration(seconds: int) -> str:
    hours, minutes = divmod(round(seconds / 60), 60)
    if hours:
        return _("%(hours)s h %(minutes)s min") % {"hours": hours, "minutes": minutes}
    if seconds >= 60:
        return _("%(minutes)s min") % {"minutes": minutes}
    return _("%(seconds)s s") % {"seconds": seconds}


def kilometres(metres: float) -> str:
    return _("%(distance)s km") % {"distance": f"{metres / 1000:,.1f}"}


def speed(kmh: float) -> str:
    return _("%(speed)s km/h") % {"speed": round(kmh)}


def journey_lines(journey: Journey) -> list[Line]:
    """The earliest, if there are too many."""
    periods: list[Trip | Stop | Gap] = [*journey.trips, *journey.stops, *journey.gaps]
    periods.sort(key=lambda period: period.start)
    # A trip ends where a stop begins, and so on all month.
    name_of, lines = cache(place_for_reader), []
    for period in periods[:MOST_LINES]:
        facts = [duration(period.duration_s)]
        if isinstance(period, Stop):
            kind, title, spots = "stop", _("Stop"), [(period.lat, period.lon)]
        elif isinstance(period, Trip):
            kind, title, spots = "trip", _("Trip"), [period.origin, period.destination]
            facts.append(kilometres(period.distance_m))
            if top := round(period.top_speed_kmh):
                facts.append(_("up to %(speed)s km/h") % {"speed": top})
        else:
            kind, spots = "gap", [period.origin, period.destination]
            title = _("Gap: no fix") if period.reports else _("Gap: no data")
            if period.distance_m:
                straight = _("%(distance)s in a straight line")
                facts.append(straight % {"distance": kilometres(period.distance_m)})
        place = " → ".join(dict.fromkeys(name_of(*spot) for spot in spots))
        lines.append(Line(kind, title, period.start, period.end, facts, spots, place))
    return lines


def alert_lines(replay: Replay) -> list[Line]:
    lines = [*map(_alert_line, replay.alerts), *map(_emergency_line, replay.emergencies)]
    return sorted(lines, key=lambda line: line.start)


def _alert_line(alert: Alert) -> Line:
    facts = [alert.name] if alert.name and alert.kind != Alert.Kind.CUSTOM else []
    facts += [speed(alert.speed_kmh)] if alert.speed_kmh and alert.speed_limit_kmh else []
    facts += [_("%(count)s times") % {"count": alert.count}] if alert.count > 1 else []
    spots = [] if alert.lat is None or alert.lon is None else [(alert.lat, alert.lon)]
    return Line("alert", alert.title, alert.first_at, alert.last_at, facts, spots)


def _emergency_line(case: Emergency) -> Line:
    """It has no spot, since a case's own position moves on with the vehicle."""
    facts = [_("Case %(number)s") % {"number": case.pk}]
    return Line(
        "alert", _("Emergency"), case.opened_at, case.closed_at or case.opened_at, facts, []
    )
