from typing import Any

from django.core.management import BaseCommand, call_command

from tracking.models import District


class Command(BaseCommand):
    help = "Migrates the database, and loads the state's bundled map if there is none yet."

    def handle(self, *args: Any, **options: Any) -> None:
        call_command("migrate", interactive=False)
        if not District.objects.exists():
            call_command("load_map")
