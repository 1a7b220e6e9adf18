import json
from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError, call_command

from registry.models import Office, User
from vlts.bench.seeding import seed_bench
from vlts.runtime.folder import DataFolder


class Command(BaseCommand):
    help = "Fills a new site with made-up vehicles. Only `vlts bench` runs it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--vehicles", type=int, required=True)
        parser.add_argument("--geofences", type=int, required=True)

    def handle(self, *args: Any, **options: Any) -> None:
        call_command("prepare_site")
        if User.objects.exists() or Office.objects.exists():
            raise CommandError("This site is not empty. Start a bench with `vlts bench`.")
        seed = seed_bench(options["vehicles"], options["geofences"])
        DataFolder.from_environment().write_private("seed.json", json.dumps(seed))
