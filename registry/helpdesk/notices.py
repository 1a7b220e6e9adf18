"""Who hears of each step of a complaint. Only the complainant's e-mail carries its words."""

from collections.abc import Iterable

from django.conf import settings
from django.db.models import Q
from django.utils import timezone

from ersslink.email import send_email
from ersslink.sms.outgoing import text_person
from ersslink.sms.wording import compose
from registry.helpdesk.references import Side, Thread
from registry.models import Role, User
from registry.models.helpdesk import Audience, Complaint, ComplaintEntry
from registry.models.organisations import Party

Kind = ComplaintEntry.Kind
OUTBOX_SUBJECT = "complaint:"
OVERSEERS = (Role.SUPERVISOR, Role.ADMIN, Role.RTO)
NEWS: dict[str, str] = {
    Kind.OPENED: "opened and due in 48 hours",
    Kind.REPLY: "there is a new reply",
    Kind.FAULT: "a tracker fault was reported",
    Kind.ROUTED: "passed to you",
    Kind.ESCALATED: "not resolved in 48 hours",
    Kind.RESOLVED: "resolved",
    Kind.REOPENED: "reopened and due in 48 hours",
}


def announce(entry: ComplaintEntry, *, is_from_complainant: bool = False) -> None:
    complaint, author = entry.complaint, entry.author
    if entry.audience == Audience.OFFICIALS:
        return
    own = (author.dealer, author.manufacturer, author.owner) if author else ()
    firms = [complaint.dealer, complaint.manufacturer]
    handlers: list[Party | User] = [firm for firm in firms if firm and firm not in own]
    if entry.kind == Kind.ESCALATED:
        handlers += _overseers(complaint)
    if (
        complaint.raised_by
        and complaint.raised_by.role == Role.RTO
        and complaint.raised_by != author
    ):
        handlers.append(complaint.raised_by)
    for address in {handler.email for handler in handlers} - {""}:
        _mail_handler(address, entry)
    # Anyone can send e-mail, so a reply by e-mail must not be a way to make us send SMS.
    is_mailed_reply = entry.kind == Kind.REPLY and author is None
    mobiles = {handler.mobile for handler in handlers}
    if entry.audience == Audience.EVERYONE:
        mobiles.add(complaint.contact_mobile)
        if complaint.owner and complaint.owner not in own:
            mobiles.add(complaint.owner.mobile)
        if complaint.contact_email and not is_from_complainant:
            _mail_complainant(entry)
    if not is_mailed_reply:
        _text(mobiles - {""}, entry)


def acknowledge(complaint: Complaint) -> None:
    """The same words whatever the mail named, so that it tells a stranger nothing."""
    body = (
        f"Your mail is registered as complaint {complaint.pk}, to be resolved within 48 hours.\n"
        "To add to it, reply to this mail and keep its subject. If you have not given the "
        "vehicle's registration number, please do."
    )
    _mail(complaint.contact_email, complaint, Side.COMPLAINANT, "registered", body)


def _overseers(complaint: Complaint) -> list[User]:
    covering = Q(statewide=True)
    if complaint.vehicle:
        covering |= Q(offices=complaint.vehicle.office_id)
    return list(User.objects.filter(covering, role__in=OVERSEERS, is_active=True).distinct())


def _text(mobiles: Iterable[str], entry: ComplaintEntry) -> None:
    complaint = entry.complaint
    about = complaint.vehicle or "the service"
    text = compose("complaint", complaint=complaint.pk, vehicle=about, news=NEWS[entry.kind])
    for mobile in mobiles:
        text_person(mobile, "complaint", text, subject=f"{OUTBOX_SUBJECT}{complaint.pk}")


def _mail_handler(address: str, entry: ComplaintEntry) -> None:
    complaint, news = entry.complaint, NEWS[entry.kind]
    lines = [f"{complaint} about {complaint.vehicle or 'the service'}: {news}."]
    if complaint.is_open:
        lines.append(f"Due by {timezone.localtime(complaint.due_at):%d %b %Y, %H:%M} IST.")
    lines.append(f"Read and answer it at {settings.PUBLIC_URL}{complaint.get_absolute_url()}")
    _mail(address, complaint, Side.HANDLER, news, "\n".join(lines))


def _mail_complainant(entry: ComplaintEntry) -> None:
    complaint = entry.complaint
    advice = "To answer, reply to this mail and keep its subject."
    if not complaint.is_open:
        advice = "Reply only if the trouble remains: a reply reopens the complaint."
    body = f"{entry.text}\n\n{advice}"
    _mail(complaint.contact_email, complaint, Side.COMPLAINANT, NEWS[entry.kind], body)


def _mail(address: str, complaint: Complaint, side: Side, news: str, body: str) -> None:
    send_email(
        address,
        side,
        f"{complaint}: {news} {Thread(complaint.pk, side)}",
        f"{body}\n\n{settings.STATE_NAME} Transport helpdesk",
        subject=f"{OUTBOX_SUBJECT}{complaint.pk}",
    )
