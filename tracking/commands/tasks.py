from celery import shared_task

from tracking.commands import attempts, delivery, turns


@shared_task
def sweep_commands() -> None:
    delivery.send_due_sms()


@shared_task
def advance_bulk_work() -> None:
    turns.advance()
    attempts.send_due_sms()
