"""What each position says of each condition, worked out on whole arrays."""

from collections import defaultdict

import numpy as np
import shapely
from numpy.typing import NDArray

from alerts.detection.fleet import Ints
from alerts.detection.hours import day_number, is_within, second_of_day
from alerts.detection.natures import PRESENCE, Kind
from alerts.detection.proofs import FASTEST_KMH
from alerts.detection.rulebook import Rulebook
from alerts.detection.runs import HOLDS, UNCLEAR
from alerts.detection.trails import Key
from tracking.history.points import Points

Mask = NDArray[np.bool_]
# For each position that has any, the conditions that hold or are unclear. All others fail.
Verdicts = dict[int, dict[Key, int]]
OVERSPEED: Key = (Kind.OVERSPEED.value, 0)
OFF_ROUTE: Key = (Kind.ROUTE_DEVIATION.value, 0)
OUTSIDE_HOURS: Key = (Kind.OUTSIDE_HOURS.value, 0)
RESTRICTED, ZONE_OVERSPEED = Kind.RESTRICTED_AREA.value, Kind.GEOFENCE_OVERSPEED.value


class Judgement:
    def __init__(self, points: Points, rulebook: Rulebook) -> None:
        self._atlas = atlas = rulebook.atlas
        self._vehicles = vehicles = points["vehicle_id"].astype(np.int64)
        self._lon, self._lat = points["lon"], points["lat"]
        self._categories = rulebook.fleet.categories[vehicles].astype(np.int64)
        self._seconds = second_of_day(points["time_us"])
        self._named = atlas.naming(vehicles, day_number(points["time_us"]))
        self.speeds = np.where(points["speed_kmh"] <= FASTEST_KMH, points["speed_kmh"], np.nan)
        self.limits = np.minimum(
            rulebook.fleet.limits[vehicles], rulebook.category_limits[self._categories]
        )
        self.verdicts: Verdicts = defaultdict(dict)

        self._say(OVERSPEED, HOLDS, self.speeds > self.limits)
        self._say(OVERSPEED, UNCLEAR, np.isnan(self.speeds))
        may_run = is_within(self._seconds, *rulebook.category_hours[self._categories].T)
        if atlas.fences:
            may_run &= self._within_hours_of_routes()
            self._judge_places()
        self._say(OUTSIDE_HOURS, HOLDS, ~may_run & (self.speeds >= rulebook.settings.moving_kmh))

    def binds(self, fence_id: int, at: int) -> bool:
        fence = self._atlas.by_id[fence_id]
        if fence.categories >> int(self._categories[at]) & 1:
            return True
        positions, fences = self._named
        start, end = np.searchsorted(positions, [at, at + 1])
        return any(self._atlas.fences[named] is fence for named in fences[start:end])

    def _say(self, key: Key, verdict: int, where: Mask) -> None:
        for at in np.flatnonzero(where).tolist():
            self.verdicts[at][key] = verdict

    def _marking(self, positions: Ints) -> Mask:
        mask = np.zeros(len(self._vehicles), bool)
        mask[positions] = True
        return mask

    def _within_hours_of_routes(self) -> Mask:
        """Of several permitted geofences that state hours, any one will do."""
        atlas, (at, fences) = self._atlas, self._named
        at, fences = at[atlas.sets_hours[fences]], fences[atlas.sets_hours[fences]]
        has_hours = self._marking(at)
        is_open = is_within(self._seconds[at], atlas.opens[fences], atlas.lengths[fences])
        allowed = self._marking(at[is_open])
        for categories, opens, length in atlas.hours_of_categories:
            bound = categories >> self._categories & 1 == 1
            has_hours |= bound
            allowed |= bound & is_within(self._seconds, opens, length)
        return allowed | ~has_hours

    def _judge_places(self) -> None:
        atlas, lon, lat = self._atlas, self._lon, self._lat
        general = atlas.around(lon, lat, self._categories)
        at, fences = (np.concatenate(both) for both in zip(general, self._named, strict=True))
        is_near = shapely.intersects_xy(atlas.surrounds[fences], lon[at], lat[at])
        at, fences = at[is_near], fences[is_near]
        is_inside = shapely.intersects_xy(atlas.cores[fences], lon[at], lat[at])

        has_route = atlas.categories_with_routes >> self._categories & 1 == 1
        has_route |= self._marking(self._named[0][atlas.is_permitted[self._named[1]]])
        near_route = self._marking(at[atlas.is_permitted[fences]])
        on_route = self._marking(at[atlas.is_permitted[fences] & is_inside])
        self._say(OFF_ROUTE, HOLDS, has_route & ~near_route)
        self._say(OFF_ROUTE, UNCLEAR, near_route & ~on_route)

        own = atlas.has_own_alerts[fences]
        at, fences, is_inside = at[own], fences[own], is_inside[own]
        in_force = atlas.is_permitted[fences] | is_within(
            self._seconds[at], atlas.opens[fences], atlas.lengths[fences]
        )
        columns = (at, fences, np.where(is_inside, HOLDS, UNCLEAR), in_force, self.speeds[at])
        for position, index, verdict, is_in_force, speed in zip(
            *(column.tolist() for column in columns), strict=True
        ):
            fence, said = atlas.fences[index], self.verdicts[position]
            if fence.on_entry or fence.on_exit:
                said[PRESENCE, fence.id] = verdict
            if is_in_force and fence.is_restricted:
                said[RESTRICTED, fence.id] = verdict
            if is_in_force and fence.limit_kmh and speed > fence.limit_kmh:
                said[ZONE_OVERSPEED, fence.id] = verdict
