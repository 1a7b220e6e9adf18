"""Which vehicle each report belongs to: the one that its device was in at the report's time."""

import numpy as np
from django.db.models import QuerySet

from registry.models import Fitment
from tracking.history.points import Points, microseconds_of
from tracking.trips.fixes import Ints
from tracking.trips.tracks import FOREVER


def vehicles_of(points: Points, fitments: QuerySet[Fitment]) -> Ints:
    """0 for a report that none of these fitments covers."""
    rows = fitments.order_by("device_id").values_list(
        "device_id", "vehicle_id", "fitted_at", "removed_at"
    )
    spells = [
        (device, vehicle, microseconds_of(start), microseconds_of(end or FOREVER))
        for device, vehicle, start, end in rows
    ]
    device, vehicle, start_us, end_us = np.array(spells, np.int64).reshape(-1, 4).T
    found = np.zeros(len(points), np.int64)
    first = np.searchsorted(device, points["device_id"], "left")
    past = np.searchsorted(device, points["device_id"], "right")
    for nth in range((past - first).max(initial=0)):
        having = np.flatnonzero(first + nth < past)
        spell, time_us = first[having] + nth, points["time_us"][having]
        covers = (start_us[spell] <= time_us) & (time_us < end_us[spell])
        found[having[covers]] = vehicle[spell[covers]]
    return found
