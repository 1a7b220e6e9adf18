"""Tells a firm what was decided or what falls due."""

from django.conf import settings

from ersslink.email import send_email
from registry.enlistment.workflow import note
from registry.models import Dealer, Manufacturer, Role, User
from registry.models.enlistment import Enlistment


def addresses(firm: Dealer | Manufacturer, field: str) -> list[str]:
    """The `mobile` or `email` of the firm and of its logins, once each."""
    role = Role.DEALER if isinstance(firm, Dealer) else Role.MANUFACTURER
    logins = firm.user_set.filter(is_active=True, role=role).values_list(field, flat=True)
    return sorted({getattr(firm, field), *logins} - {""})


def mail(recipients: list[str], kind: str, title: str, body: str) -> None:
    text = f"{title}.\n\n{body}\n\nSign in for details: {settings.PUBLIC_URL}/"
    for address in recipients:
        send_email(address, kind, title, text)


def announce(
    subject: Enlistment | Dealer | Manufacturer, user: User | None, what: str, remarks: str = ""
) -> None:
    """Adds a line to the history and mails it to the firm."""
    note(subject, user, what, remarks)
    firm = subject.model.manufacturer if isinstance(subject, Enlistment) else subject
    mail(addresses(firm, "email"), "enlistment_decision", f"{subject}: {what}", remarks)
