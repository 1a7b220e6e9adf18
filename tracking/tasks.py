from celery import shared_task

from tracking.history.batches import trim_batches
from tracking.ingest.rejects import trim_rejected


@shared_task
def trim_rejected_frames() -> None:
    trim_rejected()


@shared_task
def trim_position_batches() -> None:
    trim_batches()
