"""E-mail, through the outbox and the site's SMTP server."""

import smtplib
from datetime import timedelta

from django.conf import settings
from django.core.mail import EmailMessage

from ersslink import outbox
from ersslink.models import Message
from ersslink.transport import DeliveryError, printable

LONGEST_TITLE = 200
LONGEST_BODY = 20_000
TOO_LARGE = 552


def send_email(
    address: str,
    kind: str,
    title: str,
    body: str,
    *,
    subject: str = "",
    lifetime: timedelta = timedelta(days=2),
    is_secret: bool = False,
) -> Message:
    """`kind` names the kind of mail, such as "sim_expiry". `subject` is the outbox's."""
    payload = {"title": printable(title, LONGEST_TITLE), "body": body[:LONGEST_BODY]}
    return outbox.enqueue(
        f"email.{kind}", address, payload, lifetime=lifetime, subject=subject, is_secret=is_secret
    )


def send(message: Message, attachment: tuple[str, bytes, str] | None = None) -> str:
    """An attachment is its name, content and media type. If it is too large, it is left out."""
    if not settings.EMAIL_HOST:
        raise DeliveryError("No mail server is configured", permanent=True)
    domain = settings.DEFAULT_FROM_EMAIL.rpartition("@")[2].rstrip(">")
    # The same id on a retry lets the receiver drop a double.
    headers = {"Message-ID": f"<{message.key}@{domain}>", "Auto-Submitted": "auto-generated"}
    title, body = message.payload["title"], message.payload["body"]
    try:
        letter = EmailMessage(title, body, to=[message.recipient], headers=headers)
        if attachment:
            letter.attach(*attachment)
        letter.send()
    except smtplib.SMTPRecipientsRefused as error:
        permanent = all(code >= 500 for code, _ in error.recipients.values())
        raise DeliveryError("The mail server refused the address", permanent=permanent) from None
    except ValueError:
        raise DeliveryError("The address cannot be written in a mail", permanent=True) from None
    except OSError as error:
        if attachment and getattr(error, "smtp_code", None) == TOO_LARGE:
            return send(message)
        raise DeliveryError("The mail server cannot be reached, or refused the mail") from None
    return ""
