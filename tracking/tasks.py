from celery import shared_task

from tracking.commands.delivery import send_due_sms
from tracking.ingest.rejects import trim_rejected


@shared_task
def sweep_commands() -> None:
    send_due_sms()


@shared_task
def trim_rejected_frames() -> None:
    trim_rejected()
