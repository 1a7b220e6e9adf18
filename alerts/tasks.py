from celery import shared_task

from alerts.emergencies.watch import watch_cases


@shared_task
def watch_emergencies() -> None:
    watch_cases()
