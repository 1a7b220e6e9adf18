from typing import Any

from django.core.management import BaseCommand, CommandError

from tracking.models.retention import ArchiveFile
from tracking.retention.files import check
from tracking.retention.storage import ArchiveError


class Command(BaseCommand):
    help = "Checks that every file of the archive is there and has its checksum."

    def handle(self, *args: Any, **options: Any) -> None:
        sound = faulty = 0
        for file in ArchiveFile.objects.order_by("pk").iterator():
            try:
                check(file)
                sound += 1
            except ArchiveError as error:
                faulty += 1
                self.stderr.write(str(error))
        if faulty:
            raise CommandError(f"{faulty:,} of {sound + faulty:,} files are missing or damaged.")
        self.stdout.write(f"{sound:,} files were checked, and all are sound.")
