"""The Celery application. Its tasks only pick up work that is already a row in PostgreSQL."""

import os
from typing import Any

from celery import Celery, signals

from tracking.readiness import announce_ready

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "vlts.settings")
# The checks import every view, which a worker does not need, and slow its start.
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")

app = Celery("vlts")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()


@signals.setup_logging.connect
def keep_our_logging(**kwargs: Any) -> None:
    """While this listens, Celery adds no handlers of its own."""


@signals.worker_ready.connect
def tell_supervisor(**kwargs: Any) -> None:
    announce_ready()
