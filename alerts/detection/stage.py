"""The ingest stage that raises every alert but a panic."""

import logging
from collections.abc import Sequence

import numpy as np
from django.db import connection

from alerts.detection import keeping
from alerts.detection.batch import Batch
from alerts.detection.memory import Memory
from alerts.detection.merging import merge_alerts
from alerts.detection.recording import save_findings, survives, take_alerts_turn, tell_of
from alerts.detection.reports import Report, reports_in
from alerts.detection.rulebook import Rulebook
from tracking.history.points import Points
from tracking.ingest.arrivals import Reading
from tracking.ingest.stages import Stage

logger = logging.getLogger(__name__)


class AlertStage(Stage):
    def __init__(self) -> None:
        self._rulebook, self._memory = Rulebook(), Memory()
        self._reports: list[Report] = []

    def store(self, readings: Sequence[Reading]) -> None:
        """Each new report is a new position too, so `follow` will weigh the two together."""
        self._reports = []
        try:
            self._reports = reports_in(readings)
        except Exception:
            logger.exception("Reading the devices' alerts failed")

    def follow(self, points: Points) -> None:
        reports, self._reports = self._reports, []
        sound = np.flatnonzero(points["is_sound"])
        points = points.take(sound[np.argsort(points["time_us"][sound], kind="stable")])
        if not (len(points) or reports):
            return
        # The second try is for a passing fault, such as a geofence deleted in mid-batch.
        for _ in range(2):
            if survives(lambda: self._raise_alerts(points, reports), "Detecting alerts"):
                return
        # What the devices themselves say needs no limit and no geofence.
        survives(lambda: self._raise_alerts(points[:0], reports), "Recording devices' alerts")

    def _raise_alerts(self, points: Points, reports: Sequence[Report]) -> None:
        if len(points):
            self._rulebook.refresh()
            self._rulebook.fleet.know(points["vehicle_id"].astype(np.int64))
            self._memory.begin(points)
        batch = Batch(points, reports, self._rulebook, self._memory)
        take_alerts_turn()
        outcome = batch.detect()
        if merged := {a: b for trail, _ in outcome.trails for a, b in trail.merged.items()}:
            merge_alerts(merged)
        started, changed = save_findings(outcome.findings, self._rulebook.settings)
        keeping.write_trails(outcome.trails)
        if started:
            # At the commit, a key that points nowhere would fail the positions too.
            connection.check_constraints()
        if len(points):
            self._memory.remember(points)
        tell_of(started, changed)
