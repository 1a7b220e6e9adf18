"""Health's part in ingest: it matches replies to checks, and shows that ingest is up."""

from collections.abc import Sequence

from tracking.health.outages import record_heartbeat
from tracking.ingest.arrivals import Reading
from tracking.ingest.stages import Stage
from tracking.models.health import HealthCheck
from tracking.protocols.records import Kind

ANSWERS = {
    Kind.ACTIVATION: HealthCheck.Kind.ACTIVATION,
    Kind.LOGIN: HealthCheck.Kind.ACTIVATION,
    Kind.HEALTH_CHECK: HealthCheck.Kind.HEALTH_CHECK,
}


class HealthStage(Stage):
    def store(self, readings: Sequence[Reading]) -> None:
        replies = {
            (reading.device.id, ANSWERS[record.kind], record.code.strip()): reading.received_at
            for reading in reversed(readings)
            if (record := reading.record).code
            and record.kind in ANSWERS
            and reading.device
            and not reading.is_from_foreign_number
        }
        if not replies:
            return
        device_ids, _, codes = zip(*replies, strict=True)
        waiting = HealthCheck.objects.filter(
            device__in=device_ids, code__in=codes, answered_at=None
        )
        answered = []
        for check in waiting:
            if heard_at := replies.get((check.device_id, HealthCheck.Kind(check.kind), check.code)):
                check.answered_at = heard_at
                answered.append(check)
        HealthCheck.objects.bulk_update(answered, ["answered_at"])

    def tick(self) -> None:
        record_heartbeat()
