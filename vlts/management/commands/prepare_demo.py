import json
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command

from vlts.demo.seed import ForeignDataError, seed_demo
from vlts.runtime.folder import DataFolder


class Command(BaseCommand):
    help = "Prepares the site and fills it with made-up data. Only `vlts demo` runs it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--vehicles", type=int, required=True)
        parser.add_argument("--spare", type=int, required=True)

    def handle(self, *args: Any, **options: Any) -> None:
        if not settings.SANDBOX_URL:
            raise CommandError("This is not a demo. Start one with `vlts demo`.")
        call_command("prepare_site")
        folder = DataFolder.from_environment()
        file = folder.path / "seed.json"
        earlier = json.loads(file.read_text()) if file.exists() else {}
        try:
            seed = seed_demo(options["vehicles"], options["spare"], earlier.get("users", {}))
        except ForeignDataError as error:
            raise CommandError(error) from None
        folder.write_private("seed.json", json.dumps(seed))
