from celery import shared_task

from registry.helpdesk.actions import escalate_next

MOST_PER_ROUND = 500


@shared_task
def watch_complaints() -> None:
    for _ in range(MOST_PER_ROUND):
        if not escalate_next():
            return
