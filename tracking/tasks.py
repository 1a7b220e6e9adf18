from celery import shared_task

from tracking.ingest.rejects import trim_rejected


@shared_task
def trim_rejected_frames() -> None:
    trim_rejected()
