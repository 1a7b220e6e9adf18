"""The rules as each process keeps them in memory, and whether an alert meets one."""

import math
import time
from collections import defaultdict
from datetime import datetime, timedelta
from functools import cached_property, lru_cache

import shapely
from django.utils import timezone
from shapely.geometry import shape

from alerts.models import Alert
from alerts.models.rules import Rule
from registry.days import IST
from registry.models import Vehicle
from tracking.places.geometry import EARTH_RADIUS_M

RELOAD_EVERY_S = 5
METRES_PER_DEGREE = math.radians(EARTH_RADIUS_M)
# These hold until something ends them, though no frame repeats them.
STANDING_KINDS = (Alert.Kind.NO_DATA, Alert.Kind.POWER_CUT, Alert.Kind.BATTERY_LOW)


class Conditions:
    def __init__(self, rule: Rule) -> None:
        self.rule = rule
        self.needs_vehicle = bool(rule.categories or rule.office_ids)

    def fit_alert(self, alert: Alert) -> bool:
        """These stay true as an alert goes on."""
        rule = self.rule
        lasted = _known_until(alert) - alert.first_at
        return (
            alert.count >= (rule.count_at_least or 0)
            and (not rule.speed_above_kmh or (alert.speed_kmh or 0) > rule.speed_above_kmh)
            and (not rule.lasting_minutes or lasted >= timedelta(minutes=rule.lasting_minutes))
            and (rule.geofence_id in (None, alert.geofence_id) or self._began_inside(alert))
        )

    def fit_vehicle(self, category: str, office_id: int) -> bool:
        categories, offices = self.rule.categories, self.rule.office_ids
        return (not categories or category in categories) and (not offices or office_id in offices)

    def fit_time(self, alert: Alert) -> bool:
        if alert.late and not self.rule.includes_late:
            return False
        return self._in_force(alert.first_at) or self._in_force(_known_until(alert))

    def _in_force(self, moment: datetime) -> bool:
        local, start, end = moment.astimezone(IST), self.rule.hours_from, self.rule.hours_until
        if start is not None and end is not None:
            clock = local.time()
            if not (start <= clock < end if start < end else clock >= start or clock < end):
                return False
            if clock < start:
                # The small hours belong to the night before.
                local -= timedelta(days=1)
        return not self.rule.weekdays or local.weekday() in self.rule.weekdays

    def _began_inside(self, alert: Alert) -> bool:
        # One that is about another geofence is not this rule's, wherever it began.
        if alert.geofence_id or alert.lat is None or alert.lon is None:
            return False
        outline, squeeze, reach = self._fence
        return bool(shapely.dwithin(outline, shapely.Point(alert.lon * squeeze, alert.lat), reach))

    @cached_property
    def _fence(self) -> tuple[shapely.Geometry, float, float]:
        """Longitudes are squeezed, so that a degree is equally long in each direction."""
        assert self.rule.geofence
        outline = shape(self.rule.geofence.geometry)
        squeeze = math.cos(math.radians(outline.centroid.y))
        outline = shapely.transform(outline, lambda points: points * (squeeze, 1))
        shapely.prepare(outline)
        return outline, squeeze, self.rule.geofence.reach_m / METRES_PER_DEGREE


def _known_until(alert: Alert) -> datetime:
    if alert.kind in STANDING_KINDS:
        return alert.ended_at or timezone.now()
    return alert.last_at


class Rulebook:
    def __init__(self) -> None:
        self.by_event: dict[str, list[Conditions]] = defaultdict(list)
        for rule in Rule.objects.filter(is_active=True).select_related("geofence"):
            self.by_event[rule.event].append(Conditions(rule))
        self._vehicles: dict[int, tuple[str, int]] = {}

    def met_by(self, alerts: list[Alert]) -> list[tuple[Conditions, Alert]]:
        """All but the conditions on time."""
        pairs = [
            (conditions, alert)
            for alert in alerts
            for conditions in self.by_event.get(alert.kind, ())
            if conditions.fit_alert(alert)
        ]
        self._learn_vehicles([alert for conditions, alert in pairs if conditions.needs_vehicle])
        return [
            (conditions, alert)
            for conditions, alert in pairs
            if not conditions.needs_vehicle
            or conditions.fit_vehicle(*self._vehicles[alert.vehicle_id])
        ]

    def _learn_vehicles(self, alerts: list[Alert]) -> None:
        if unknown := {alert.vehicle_id for alert in alerts} - self._vehicles.keys():
            rows = Vehicle.objects.filter(pk__in=unknown).order_by()
            for pk, category, office_id in rows.values_list("pk", "category", "office_id"):
                self._vehicles[pk] = (category, office_id)


@lru_cache(maxsize=1)
def rulebook_of_period(period: int) -> Rulebook:
    return Rulebook()


def current_rulebook() -> Rulebook:
    return rulebook_of_period(int(time.monotonic() // RELOAD_EVERY_S))
