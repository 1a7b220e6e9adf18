"""Hands arrivals to the stages."""

from collections.abc import Sequence
from uuid import UUID

from django.conf import settings
from django.db import transaction
from django.utils.module_loading import import_string

from tracking.history.stage import new_points
from tracking.ingest.arrivals import Arrival, Reading
from tracking.ingest.directory import Directory
from tracking.ingest.interpreter import Interpreter
from tracking.ingest.rejects import keep_rejected
from tracking.ingest.stages import Stage
from tracking.models import JournalCheckpoint
from tracking.protocols.decoding import Decoder


class Pipeline:
    def __init__(self, journal_id: UUID) -> None:
        self.journal_id = journal_id
        self.directory = Directory()
        self.interpreter = Interpreter(self.directory)
        self.stages: list[Stage] = [import_string(path)() for path in settings.INGEST_STAGES]

    def new_decoder(self) -> Decoder:
        return Decoder(self.directory.profile_of)

    def checkpoint(self) -> int:
        return JournalCheckpoint.objects.get_or_create(journal=self.journal_id)[0].position

    def overtake(self, arrivals: Sequence[Arrival]) -> list[Reading]:
        self.interpreter.look_up_devices(arrivals)
        readings = self.interpreter.readings(arrivals)
        for stage in self.stages:
            stage.overtake(readings)
        for arrival in arrivals:
            arrival.is_weighed = True
        return readings

    def warn(self, arrivals: Sequence[Arrival]) -> None:
        """Uses no database."""
        readings = self.interpreter.readings(arrivals)
        for stage in self.stages:
            stage.warn(readings)

    def store(self, arrivals: Sequence[Arrival]) -> None:
        readings = self.overtake(arrivals)
        accepted = [reading for reading in readings if not reading.refusal]
        with transaction.atomic():
            keep_rejected((r.arrival, r.imei, r.refusal) for r in readings if r.refusal)
            for stage in self.stages:
                stage.store(accepted)
                stage.inspect(readings)
            self._move_checkpoint(arrivals[-1])
            if len(points := new_points(accepted)):
                for stage in self.stages:
                    stage.follow(points)

    def tick(self) -> None:
        for stage in self.stages:
            stage.tick()

    @transaction.atomic
    def set_aside(self, arrival: Arrival, reason: str) -> None:
        keep_rejected([(arrival, arrival.link_imei, reason)])
        self._move_checkpoint(arrival)

    def _move_checkpoint(self, last: Arrival) -> None:
        behind = JournalCheckpoint.objects.filter(
            journal=self.journal_id, position__lt=last.position
        )
        behind.update(position=last.position)
