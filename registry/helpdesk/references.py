"""The reference in a mail's subject. Knowing it, not a From address, lets a reply join."""

import re
from dataclasses import dataclass
from enum import StrEnum

from django.utils.crypto import constant_time_compare, salted_hmac

REFERENCE = re.compile(r"\[VLTS-([0-9]{1,18})-([0-9a-f]{16})\]", re.IGNORECASE)


class Side(StrEnum):
    """Whom a mail went to. Each is also the kind of mail in the outbox."""

    COMPLAINANT = "complaint_news"
    HANDLER = "complaint_notice"


@dataclass(frozen=True)
class Thread:
    complaint_id: int
    side: Side

    @property
    def signature(self) -> str:
        signed = f"{self.complaint_id} {self.side}"
        return salted_hmac("complaint", signed, algorithm="sha256").hexdigest()[:16]

    def __str__(self) -> str:
        return f"[VLTS-{self.complaint_id}-{self.signature}]"


def thread_named_in(subject: str) -> Thread | None:
    for number, signature in REFERENCE.findall(subject):
        for side in Side:
            thread = Thread(int(number), side)
            if constant_time_compare(signature.lower(), thread.signature):
                return thread
    return None
