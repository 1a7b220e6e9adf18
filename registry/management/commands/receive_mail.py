import logging
import os
import sys
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import BaseCommand, CommandError

from registry.helpdesk.mail import receive
from registry.helpdesk.mail_reading import LARGEST_MAIL_MB, read_mail
from registry.uploads import MEGABYTE

logger = logging.getLogger(__name__)


class Command(BaseCommand):
    help = "Files one e-mail, read from standard input, with the helpdesk."
    requires_system_checks: list[str] = []

    def handle(self, *args: Any, **options: Any) -> None:
        """The exit status tells the mail server whether to bounce the mail or to keep it."""
        try:
            complaint = receive(read_mail(sys.stdin.buffer.read(LARGEST_MAIL_MB * MEGABYTE + 1)))
        except ValidationError as error:
            raise CommandError(error.messages[0], returncode=os.EX_DATAERR) from None
        except Exception:
            logger.exception("A mail could not be filed")
            raise CommandError("Not filed; try again later.", returncode=os.EX_TEMPFAIL) from None
        self.stdout.write(str(complaint or "Ignored: an automatic message."))
