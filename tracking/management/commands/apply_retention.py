import math
from collections import Counter
from typing import Any

from django.core.management import BaseCommand, CommandError

from tracking.models.retention import RetentionJob
from tracking.retention.jobs import run_jobs


class Command(BaseCommand):
    help = "Compacts, archives and drops whatever is due, as a running site does by itself."

    def handle(self, *args: Any, **options: Any) -> None:
        steps = Counter(run_jobs(seconds=math.inf, wait=True))
        for job, count in steps.items():
            self.stdout.write(f"{job}: {count} step(s)")
        if failing := RetentionJob.objects.exclude(failures=0):
            raise CommandError("\n".join(f"Could not {job}: {job.last_error}" for job in failing))
        self.stdout.write("Nothing more is due.")
