from celery import shared_task


@shared_task
def run_due_reports() -> None:
    pass
