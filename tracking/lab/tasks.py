from celery import shared_task

from tracking.devices.tap import forget_unwatched
from tracking.lab.actions import tidy_runs
from tracking.lab.trials import expire_commands


@shared_task
def tidy_lab() -> None:
    expire_commands()
    tidy_runs()
    forget_unwatched()
