from celery import shared_task

from tracking.health import rounds, silence


@shared_task
def send_health_checks() -> None:
    rounds.send_due_checks()
    rounds.prune_checks()


@shared_task
def report_silent_devices() -> None:
    silence.tell_of_silent_devices()
