from celery import shared_task

from alerts.rules import addressing, lasting, raising, releasing

MOST_ROUNDS = 10


@shared_task
def notify() -> None:
    for _ in range(MOST_ROUNDS):
        addressed = addressing.address_firings()
        releasing.release_deliveries()
        if addressed < addressing.MOST_AT_ONCE:
            return


@shared_task
def sweep_rules() -> None:
    lasting.fire_for_lasting_alerts()
    releasing.give_up_stale()
    raising.end_orphans()
