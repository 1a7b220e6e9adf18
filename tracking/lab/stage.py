"""The ingest stage that fills in each test device's checklist."""

from collections.abc import Sequence

from tracking.devices.tap import frames_by_device
from tracking.ingest.arrivals import Reading
from tracking.ingest.stages import Stage
from tracking.lab.findings import add_frames
from tracking.lab.trials import note_answers, withdraw
from tracking.models.lab import LabRun, LabTrial


class LabStage(Stage):
    def overtake(self, readings: Sequence[Reading]) -> None:
        """A test device that got fitted anyway has real emergencies, which no trial may end."""
        fitted = {
            r.device.id
            for r in readings
            if r.device and r.device.in_lab and r.fitment and r.record.panic
        }
        if fitted:
            withdraw(LabTrial.objects.filter(run__device_id__in=fitted))

    def inspect(self, readings: Sequence[Reading]) -> None:
        by_device = frames_by_device(r for r in readings if r.device and r.device.in_lab)
        if not by_device:
            return
        runs = LabRun.objects.running().filter(device_id__in=by_device).order_by("pk")
        for run in runs.select_for_update(no_key=True):
            # A frame that reaches back to the device's time in a vehicle is not the maker's.
            frames = [
                frame
                for frame in by_device[run.device_id or 0]
                if frame[0].received_at >= run.started_at and all(r.is_test for r in frame)
            ]
            if frames:
                add_frames(run, frames)
                note_answers(run, [reading for frame in frames for reading in frame])
