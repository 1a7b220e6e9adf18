from celery import shared_task

from ersslink import outbox, senders


@shared_task
def deliver(message_id: int, link: str) -> None:
    senders.hand_over(message_id, link)


@shared_task
def sweep_outbox() -> None:
    outbox.sweep()
