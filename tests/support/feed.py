"""Takes frames through the real stages, as both lanes would, without sockets or threads."""

import time
import uuid

from tracking.ingest.arrivals import Arrival
from tracking.ingest.pipeline import Pipeline
from tracking.models import Transport


class Feed:
    def __init__(self):
        self.pipeline = Pipeline(uuid.uuid4())
        self._last_us = 0

    def arrival(self, raw, transport=Transport.TCP, peer="127.0.0.1:40000", link_imei=""):
        self._last_us = max(time.time_ns() // 1000, self._last_us + 1)
        arrival = Arrival(raw, self._last_us, transport, peer, link_imei)
        arrival.routine = self.pipeline.routine.forms.recognise_whole(raw)
        if arrival.routine:
            arrival.can_wait = arrival.routine[0].is_stored
            return arrival
        arrival.records = self.pipeline.new_decoder().decode(raw)
        arrival.profile = self.pipeline.directory.profile_of(arrival.records[0].imei)
        arrival.urgent = any(record.panic for record in arrival.records)
        arrival.can_wait = not arrival.urgent and all(each.history for each in arrival.records)
        return arrival

    def __call__(self, *frames, **origin):
        """The frames make one batch."""
        arrivals = [self.arrival(raw, **origin) for raw in frames]
        self.pipeline.overtake([arrival for arrival in arrivals if arrival.urgent])
        self.pipeline.store(arrivals)
        return arrivals
