from celery import shared_task

from alerts.common_layer.pushing import advance


@shared_task
def push_to_common_layer() -> None:
    advance()
