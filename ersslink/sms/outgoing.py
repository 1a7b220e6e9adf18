"""Queues an SMS."""

from datetime import timedelta

from ersslink import outbox
from ersslink.models import Message
from ersslink.transport import printable

# Three joined messages.
LONGEST_TEXT = 459


def text_person(
    mobile: str, template: str, text: str, *, subject: str = "", urgent: bool = False
) -> Message:
    """`template` names the kind of text, such as "panic": see `wording`."""
    return outbox.enqueue(
        f"sms.{template}",
        mobile,
        {"text": printable(text, LONGEST_TEXT)},
        lifetime=timedelta(hours=6),
        subject=subject,
        urgent=urgent,
    )


def text_device(
    sim: str,
    command: str,
    *,
    subject: str,
    lifetime: timedelta,
    urgent: bool,
    kind: str = "command",
) -> Message:
    """The network too is told to drop the command once `lifetime` has passed."""
    return outbox.enqueue(
        f"sms.{kind}", sim, {"text": command}, lifetime=lifetime, subject=subject, urgent=urgent
    )
