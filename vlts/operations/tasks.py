from typing import Any

from celery import shared_task, signals
from django.utils import timezone

from vlts.models.operations import IngestReport, Pulse
from vlts.operations.alarm import review
from vlts.operations.drills import run_due_drills
from vlts.operations.figures import FORGET_INGEST_AFTER
from vlts.operations.pulses import aside, note_pulse


@shared_task
def send_synthetic_panics() -> None:
    note_pulse(Pulse.Of.EMERGENCY_WORKER)
    run_due_drills()
    review()


@shared_task
def note_routine_worker() -> None:
    note_pulse(Pulse.Of.ROUTINE_WORKER)
    IngestReport.objects.filter(seen_at__lt=timezone.now() - FORGET_INGEST_AFTER).delete()


@signals.after_task_publish.connect
def note_beat(sender: str, **kwargs: Any) -> None:
    """Only beat queues that task."""
    if sender == note_routine_worker.name:
        aside(lambda: note_pulse(Pulse.Of.BEAT))
