from celery import shared_task

from alerts.detection.sweep import sweep


@shared_task
def sweep_alerts() -> None:
    sweep()
