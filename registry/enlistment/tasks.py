from celery import shared_task

from registry.enlistment.reminders import send_reminders


@shared_task
def watch_enlistments() -> None:
    send_reminders()
