from celery import shared_task

from vlts.reports import dashboard, making, runs, schedules


@shared_task
def run_due_reports() -> None:
    schedules.order_due()
    runs.discard_expired()
    dashboard.refresh_due()
    making.make_unfinished()


@shared_task
def make_reports() -> None:
    making.make_unfinished()
