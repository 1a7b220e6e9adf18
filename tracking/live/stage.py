from collections.abc import Sequence

from tracking.ingest.arrivals import Reading
from tracking.ingest.stages import Stage
from tracking.live.hints import hint_after_commit

MAP_GROUP = "map"


class LiveStage(Stage):
    def store(self, readings: Sequence[Reading]) -> None:
        if readings:
            hint_after_commit(MAP_GROUP, {"type": "vehicles.moved"})
