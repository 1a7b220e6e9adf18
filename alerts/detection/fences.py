"""A geofence as detection needs it: its shape with a margin to each side of the edge."""

import json
import logging
import math
import zlib
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import shapely
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from alerts.detection.fleet import CATEGORY_CODES
from alerts.detection.hours import ALL_DAY, Window, is_within, window_of
from tracking.models import Geofence
from tracking.places.geometry import EARTH_RADIUS_M

logger = logging.getLogger(__name__)

METRES_PER_DEGREE = math.radians(EARTH_RADIUS_M)
EVERY_CATEGORY = 0xFFFF
EVERYWHERE, NOWHERE = shapely.box(-180, -90, 180, 90), shapely.Polygon()
Purpose = Geofence.Purpose


@dataclass(frozen=True, slots=True)
class Fence:
    id: int
    name: str
    updated_at: datetime
    # Changes with whatever would make an earlier entry or exit mean something else.
    stamp: int
    # A position is inside when in the core, and outside when not even in the surround.
    core: BaseGeometry
    surround: BaseGeometry
    is_restricted: bool
    is_permitted: bool
    on_entry: bool
    on_exit: bool
    limit_kmh: int
    window: Window
    # A bit for each category code that it binds.
    categories: int

    def is_in_force(self, second: int) -> bool:
        return self.is_permitted or bool(is_within(second, *self.window))


def fence_of(row: Geofence, margin_m: int) -> Fence:
    is_permitted, is_sound = row.purpose == Purpose.PERMITTED, True
    try:
        core, surround = _outlines(row, margin_m)
    except Exception:
        logger.exception("Geofence %s has no usable shape, and raises no alert", row.pk)
        # Nobody can be said to have left a route that cannot be read.
        core = surround = EVERYWHERE if is_permitted else NOWHERE
        is_sound = False
    shapely.prepare([core, surround])
    window = window_of(row.hours_from, row.hours_until) if is_sound else ALL_DAY
    on_entry, on_exit = row.on_entry and is_sound, row.on_exit and is_sound
    meaning = [row.geometry, row.reach_m, on_entry, on_exit, is_permitted, window]
    bits = sum({1 << CATEGORY_CODES[name] for name in row.categories if name in CATEGORY_CODES})
    return Fence(
        id=row.pk,
        name=row.name,
        updated_at=row.updated_at,
        stamp=zlib.crc32(json.dumps(meaning).encode()),
        core=core,
        surround=surround,
        is_restricted=row.purpose == Purpose.RESTRICTED,
        is_permitted=is_permitted,
        on_entry=on_entry,
        on_exit=on_exit,
        limit_kmh=(row.speed_limit_kmh or 0) if is_sound else 0,
        window=window,
        categories=EVERY_CATEGORY if row.all_vehicles else bits,
    )


def _outlines(row: Geofence, margin_m: int) -> tuple[BaseGeometry, BaseGeometry]:
    drawn = shape(row.geometry)
    if drawn.is_empty or not drawn.is_valid or not EVERYWHERE.covers(drawn):
        raise ValueError(shapely.is_valid_reason(drawn))
    _, south, _, north = drawn.bounds
    metres = np.array([math.cos(math.radians((south + north) / 2)), 1]) * METRES_PER_DEGREE
    flat = shapely.transform(drawn, lambda corners: corners * metres)
    if row.shape != Geofence.Shape.AREA:
        flat = flat.buffer(row.reach_m)
    # The margin must not swallow a small shape: a circle loses a quarter of its radius at most.
    inward_m = min(margin_m, flat.area / flat.length / 2)
    core, surround = (
        shapely.transform(flat.buffer(distance), lambda corners: corners / metres)
        for distance in (-inward_m, margin_m)
    )
    return core, surround
