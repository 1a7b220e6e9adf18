"""The settings, limits and geofences that one ingest process goes by, kept up to date."""

import time

import numpy as np
from django.db import connection
from django.utils import timezone

from alerts.detection.atlas import Atlas, read_bindings
from alerts.detection.fences import fence_of
from alerts.detection.fleet import CATEGORY_CODES, NO_LIMIT, Fleet
from alerts.detection.hours import ALL_DAY, window_of
from alerts.models.limits import AlertSettings, CategoryLimit
from tracking.ingest.directory import COMMIT_DELAY
from tracking.models import Geofence

# A permit that is renewed or moved stamps no geofence.
REREAD_PERMITS_EVERY_S = 60
# A sum sees a change whatever the order of the commits, and a deletion too.
WHAT_CHANGED = """
    SELECT
        concat((SELECT string_agg(row::text, '') FROM alerts_alertsettings AS row),
               (SELECT string_agg(row::text, '' ORDER BY id) FROM alerts_categorylimit AS row)),
        (SELECT sum(id + timestamp_hash(updated_at AT TIME ZONE 'UTC'))
         FROM tracking_geofence WHERE is_active),
        ARRAY(SELECT id FROM registry_vehicle WHERE updated_at >= %s)"""


class Rulebook:
    def __init__(self) -> None:
        self.fleet = Fleet()
        self.settings = AlertSettings()
        # Both by category code.
        self.category_limits = np.full(max(CATEGORY_CODES.values()) + 1, NO_LIMIT)
        self.category_hours = np.array([ALL_DAY] * len(self.category_limits))
        self._bindings = np.zeros((0, 4), np.int32)
        self.atlas = Atlas({}, self._bindings)
        self._limits_seen, self._fences_seen, self._margin_drawn = "", None, 0
        self._checked_at = timezone.now()
        self._reread_permits_at = time.monotonic() + REREAD_PERMITS_EVERY_S

    def refresh(self) -> None:
        """One query, unless something has changed."""
        now = timezone.now()
        with connection.cursor() as cursor:
            cursor.execute(WHAT_CHANGED, [self._checked_at - COMMIT_DELAY])
            limits, fences, changed_vehicles = cursor.fetchone()
        self.fleet.forget(changed_vehicles)
        self._checked_at = now
        if limits != self._limits_seen:
            self._read_limits()
            self._limits_seen = limits
        permits_are_due = time.monotonic() >= self._reread_permits_at
        is_drawn = self._margin_drawn == self.settings.margin_m
        if fences != self._fences_seen or permits_are_due or not is_drawn:
            self._read_fences(is_drawn=is_drawn, permits_are_due=permits_are_due)
            self._fences_seen, self._margin_drawn = fences, self.settings.margin_m

    def _read_limits(self) -> None:
        self.settings = AlertSettings.current()
        limits = {limit.category: limit for limit in CategoryLimit.objects.all()}
        for category, code in CATEGORY_CODES.items():
            limit = limits.get(category, CategoryLimit())
            self.category_limits[code] = limit.speed_limit_kmh or NO_LIMIT
            self.category_hours[code] = window_of(limit.hours_from, limit.hours_until)

    def _read_fences(self, *, is_drawn: bool, permits_are_due: bool) -> None:
        """Only those that changed."""
        active = Geofence.objects.filter(is_active=True).order_by()
        stamps = dict(active.values_list("pk", "updated_at"))
        known = self.atlas.by_id if is_drawn else {}
        fences = {pk: fence for pk, fence in known.items() if fence.updated_at == stamps.get(pk)}
        unchanged = set(fences)
        for row in active.filter(pk__in=stamps.keys() - unchanged).iterator(50):
            fences[row.pk] = fence_of(row, self.settings.margin_m)
        if permits_are_due:
            by_permit = Geofence.permits.through.objects.values_list("geofence_id", flat=True)
            unchanged -= set(by_permit.distinct())
            self._reread_permits_at = time.monotonic() + REREAD_PERMITS_EVERY_S
        kept = self._bindings[np.isin(self._bindings[:, 0], list(unchanged))]
        bindings = np.concatenate([kept, read_bindings(fences.keys() - unchanged)])
        self.atlas, self._bindings = Atlas(fences, bindings), bindings
