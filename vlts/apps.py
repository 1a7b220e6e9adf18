from importlib import import_module

from django.apps import AppConfig


class VltsConfig(AppConfig):
    name = "vlts"

    def ready(self) -> None:
        # Every process that queues a task needs the configured Celery application.
        import_module("vlts.celery")
        import_module("vlts.owners.listening").listen()
        import_module("tracking.summaries.correcting").listen()
