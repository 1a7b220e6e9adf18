from celery import shared_task


@shared_task
def summarise_days() -> None:
    pass
