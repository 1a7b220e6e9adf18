from celery import shared_task

from registry.vahan.extracts import load_extracts


@shared_task
def resume_extracts() -> None:
    load_extracts()
