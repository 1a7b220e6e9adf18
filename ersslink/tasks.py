from celery import shared_task

from ersslink import outbox


@shared_task
def deliver(message_id: int) -> None:
    outbox.deliver(message_id)


@shared_task
def sweep_outbox() -> None:
    outbox.sweep()
