"""Stands in for the site's mail server: it takes mail over SMTP and passes none on."""

import asyncio
import socket
from collections import deque
from dataclasses import dataclass, field
from datetime import datetime

from aiosmtpd.smtp import SMTP, Envelope, Session
from django.utils import timezone

from registry.helpdesk.mail_reading import Mail, read_mail

MOST_LETTERS = 200
LARGEST_LETTER_BYTES = 200_000


@dataclass(frozen=True)
class Letter:
    to: str
    mail: Mail
    at: datetime = field(default_factory=timezone.now)


class Mailbox:
    def __init__(self) -> None:
        self.letters: deque[Letter] = deque(maxlen=MOST_LETTERS)

    async def serve(self, listener: socket.socket) -> asyncio.Server:
        return await asyncio.get_running_loop().create_server(
            lambda: SMTP(self, hostname="sandbox", data_size_limit=LARGEST_LETTER_BYTES),
            sock=listener,
        )

    async def handle_DATA(self, server: SMTP, session: Session, envelope: Envelope) -> str:
        mail = read_mail(envelope.original_content or b"")
        self.letters.appendleft(Letter(", ".join(envelope.rcpt_tos), mail))
        return "250 Kept in the sandbox"


mailbox = Mailbox()
