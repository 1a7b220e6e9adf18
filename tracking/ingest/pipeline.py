"""Hands arrivals to the stages."""

from collections.abc import Sequence
from enum import Enum
from itertools import compress
from uuid import UUID

import numpy as np
from django.conf import settings
from django.db import transaction
from django.db.models import Value
from django.db.models.functions import Greatest
from django.utils.module_loading import import_string

from tracking.ingest.arrivals import Arrival, Reading
from tracking.ingest.directory import Directory
from tracking.ingest.drills import drill_token
from tracking.ingest.interpreter import Interpreter
from tracking.ingest.rejects import keep_rejected
from tracking.ingest.routine import RoutineReports
from tracking.ingest.rows import Rows, new_points, rows_of
from tracking.ingest.stages import Stage
from tracking.models import JournalCheckpoint
from tracking.protocols.decoding import Decoder


class Covering(Enum):
    """What a batch leaves stored up to its last frame. The value is the checkpoint's field."""

    EVERYTHING = "position"
    LIVE_FRAMES = "live_position"


class Pipeline:
    def __init__(self, journal_id: UUID) -> None:
        self.journal_id = journal_id
        self.directory = Directory()
        self.interpreter = Interpreter(self.directory)
        self.routine = RoutineReports(self.directory, self.interpreter.clocks)
        self.stages: list[Stage] = [import_string(path)() for path in settings.INGEST_STAGES]
        self._rehearse = import_string(settings.DRILL_REHEARSAL)
        # Frames, since this process started.
        self.stored = self.refused = 0

    def new_decoder(self) -> Decoder:
        return Decoder(self.directory.profile_of)

    def checkpoint(self) -> tuple[int, int]:
        """How far everything is stored, and how far all but the frames that can wait."""
        saved = JournalCheckpoint.objects.get_or_create(journal=self.journal_id)[0]
        return saved.position, max(saved.position, saved.live_position)

    def overtake(self, arrivals: Sequence[Arrival]) -> list[Reading]:
        self.interpreter.look_up_devices(arrivals)
        readings = self.interpreter.readings(arrivals)
        for stage in self.stages:
            stage.overtake(readings)
        for arrival in arrivals:
            arrival.is_weighed = True
        return readings

    def rehearse(self, arrivals: Sequence[Arrival]) -> None:
        if drills := {token: each for each in arrivals if (token := drill_token(each.raw))}:
            self._rehearse(drills, self.stages)

    def warn(self, arrivals: Sequence[Arrival]) -> None:
        """Uses no database."""
        readings = self.interpreter.readings(arrivals)
        for stage in self.stages:
            stage.warn(readings)

    def store(self, arrivals: Sequence[Arrival], covering: Covering = Covering.EVERYTHING) -> None:
        plain_rows, others = self._sort_out(arrivals)
        readings = self.overtake(others)
        accepted = [reading for reading in readings if not reading.refusal]
        rows = np.concatenate([rows_of(accepted), plain_rows])
        with transaction.atomic():
            keep_rejected((r.arrival, r.imei, r.refusal) for r in readings if r.refusal)
            for stage in self.stages:
                stage.record(rows)
            for reading, is_new in zip(accepted, rows["is_new"].tolist(), strict=False):
                reading.is_new = is_new
            for stage in self.stages:
                stage.store(accepted)
                stage.inspect(readings)
            self._move_checkpoint(arrivals[-1], covering)
            if len(points := new_points(rows)):
                for stage in self.stages:
                    stage.follow(points)
        self.routine.learn_from(accepted)
        kept = len({id(reading.arrival) for reading in accepted})
        self.stored += len(plain_rows) + kept
        self.refused += len({id(reading.arrival) for reading in readings}) - kept

    def tick(self) -> None:
        for stage in self.stages:
            stage.tick()

    @transaction.atomic
    def set_aside(self, arrival: Arrival, reason: str, covering: Covering) -> None:
        keep_rejected([(arrival, arrival.link_imei, reason)])
        self._move_checkpoint(arrival, covering)
        self.refused += 1

    def _sort_out(self, arrivals: Sequence[Arrival]) -> tuple[Rows, list[Arrival]]:
        """The rows of the routine reports that need no more, and all the other arrivals."""
        routine = self.routine.among(arrivals)
        signalling = self.interpreter.imeis_signalling([a for a in arrivals if not a.routine])
        rows, is_plain = self.routine.read(routine, signalling)
        for stage in self.stages if routine else ():
            is_plain &= ~stage.asks_for(rows)
        plain = set(map(id, compress(routine, is_plain.tolist())))
        return rows[is_plain], [arrival for arrival in arrivals if id(arrival) not in plain]

    def _move_checkpoint(self, last: Arrival, covering: Covering) -> None:
        moved = {covering.value: Greatest(covering.value, Value(last.position))}
        JournalCheckpoint.objects.filter(journal=self.journal_id).update(**moved)
