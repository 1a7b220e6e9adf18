from celery import shared_task

from tracking.retention.jobs import run_jobs

# A little short of the time until the next run.
SECONDS_AT_A_TIME = 540


@shared_task
def apply_retention() -> None:
    for _ in run_jobs(seconds=SECONDS_AT_A_TIME):
        pass
