from celery import shared_task

from registry.vahan.publishing import publish_devices
from tracking.vahan.health import publish_changed_health


@shared_task
def publish_health() -> None:
    publish_devices()
    publish_changed_health()
