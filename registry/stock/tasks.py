from celery import shared_task

from registry.stock import processing, reminders, sim_status, uploading


@shared_task
def process_upload(upload_id: int) -> None:
    processing.process(upload_id)


@shared_task
def resume_uploads() -> None:
    for upload_id in processing.due_uploads().values_list("pk", flat=True):
        uploading.prompt(upload_id)
    uploading.discard_forgotten()


@shared_task
def watch_sims() -> None:
    # The provider goes first, so that nobody is reminded of a SIM that it has just renewed.
    try:
        sim_status.refresh_due()
    finally:
        reminders.remind()
