"""All that there is to show of a span."""

from dataclasses import dataclass
from datetime import date

from django.db.models import Q

from alerts.models import Alert, Emergency
from registry.days import day_of
from registry.models import Vehicle
from tracking.geofences.binding import geofences_binding
from tracking.history.points import MICROSECOND
from tracking.history.reading import archived_days
from tracking.models import Geofence
from tracking.trips.journey import Journey, JourneyTeller
from tracking.trips.tracks import Spell
from vlts.replay.asking import Span, Subject
from vlts.replay.drawing import Drawing

MOST_ALERTS = 500
MOST_ROUTES = 20


@dataclass
class Replay:
    journey: Journey
    drawing: Drawing
    vehicles: list[Vehicle]
    alerts: list[Alert]
    more_alerts: bool
    # Only officials are given these.
    emergencies: list[Emergency]
    routes: list[Geofence]
    archived_days: list[date]


def replay_of(subject: Subject, span: Span, how: str) -> Replay:
    subject.log_look(span, how)
    teller, drawing = JourneyTeller(span.start), Drawing()
    for stretch in subject.track.stretches(span.start, span.end):
        teller.add(stretch)
        drawing.add(stretch)
    spells = [s for s in subject.track.within(span.start, span.end).spells if s.vehicle]
    overlapping = opened = Q(pk__in=[])
    for spell in spells:
        of_vehicle = Q(vehicle=spell.vehicle)
        overlapping |= of_vehicle & Q(first_at__lt=spell.end, last_at__gte=spell.start)
        opened |= of_vehicle & Q(opened_at__gte=spell.start, opened_at__lt=spell.end)
    seen = Alert.objects.visible_to(subject.user).filter(overlapping)
    alerts = list(seen.order_by("first_at")[: MOST_ALERTS + 1])
    cases = Emergency.objects.visible_to(subject.user).filter(opened).order_by("opened_at")
    return Replay(
        journey=teller.finish(),
        drawing=drawing,
        vehicles=list(dict.fromkeys(spell.vehicle for spell in spells if spell.vehicle)),
        alerts=alerts[:MOST_ALERTS],
        more_alerts=len(alerts) > MOST_ALERTS,
        emergencies=list(cases[:MOST_ALERTS]),
        routes=_permitted_routes(spells),
        archived_days=sorted(archived_days(day_of(span.start), day_of(span.end - MICROSECOND))),
    )


def _permitted_routes(spells: list[Spell]) -> list[Geofence]:
    """Those of the span's first and last day, since a permit may change in between."""
    routes: dict[int, Geofence] = {}
    for spell in spells:
        assert spell.vehicle
        for day in {day_of(spell.start), day_of(spell.end - MICROSECOND)}:
            binding = geofences_binding(spell.vehicle, day)
            permitted = binding.filter(purpose=Geofence.Purpose.PERMITTED)[:MOST_ROUTES]
            routes |= {route.pk: route for route in permitted}
    return list(routes.values())[:MOST_ROUTES]
