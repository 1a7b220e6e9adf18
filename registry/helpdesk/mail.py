"""Turns an e-mail into a complaint or a reply. Its From address is trusted for nothing."""

import re
from contextlib import suppress
from datetime import timedelta
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from ersslink.models import Message
from registry.helpdesk import notices
from registry.helpdesk.mail_reading import Mail
from registry.helpdesk.references import Side, Thread, thread_named_in
from registry.helpdesk.story import add_entry, parties_of, start_again
from registry.identifiers import clean_plate
from registry.locks import take_turn
from registry.models import Vehicle
from registry.models.helpdesk import (
    LONGEST_TEXT,
    LONGEST_TITLE,
    Audience,
    Complaint,
    ComplaintEntry,
)
from registry.uploads import validate_document

Kind = ComplaintEntry.Kind
MOST_FILES = 5
# Beyond this many a day from one address, mail is kept for the desk but sets nothing going.
MOST_ANSWERED_A_DAY = 10
PLATE = re.compile(
    r"\b(?:[A-Z]{2}[ .-]*\d{1,2}[ ./-]*(?:[A-Z][ .-]?){0,3}[ ./-]*\d{1,4}"
    r"|\d{2}[ -]?BH[ -]?\d{4}[ -]?[A-Z]{1,2})\b",
    re.ASCII | re.IGNORECASE,
)


@transaction.atomic
def receive(mail: Mail) -> Complaint | None:
    """None for an automatic reply, which is dropped so that two robots never talk for ever."""
    if mail.is_automatic:
        return None
    take_turn("complaint mail")
    if earlier := ComplaintEntry.objects.filter(mail_digest=mail.digest).first():
        return earlier.complaint
    if thread := thread_named_in(mail.subject) or _thread_answered(mail):
        complaints = Complaint.objects.select_for_update()
        if complaint := complaints.filter(pk=thread.complaint_id).first():
            _join(complaint, thread.side, mail)
            return complaint
    return _open(mail)


def _thread_answered(mail: Mail) -> Thread | None:
    keys = []
    for answered in mail.answers:
        with suppress(ValueError):
            keys.append(UUID(answered.partition("@")[0]))
    purposes = {f"email.{side}": side for side in Side}
    if ours := Message.objects.filter(key__in=keys, purpose__in=purposes).last():
        return Thread(
            int(ours.subject.removeprefix(notices.OUTBOX_SUBJECT)), purposes[ours.purpose]
        )
    # People also add to a complaint by answering their own first mail.
    first = ComplaintEntry.objects.filter(
        kind=Kind.OPENED, mail_id__in=mail.answers, complaint__contact_email=mail.address
    ).last()
    return Thread(first.complaint_id, Side.COMPLAINANT) if first else None


def _open(mail: Mail) -> Complaint:
    today = Complaint.objects.filter(opened_at__gt=timezone.now() - timedelta(days=1))
    sent = today.filter(channel=Complaint.Channel.EMAIL, contact_email=mail.address)
    is_flood = sent.count() >= MOST_ANSWERED_A_DAY
    complaint = Complaint.objects.create(
        title=mail.subject[:LONGEST_TITLE] or "No subject",
        channel=Complaint.Channel.EMAIL,
        contact_name=mail.name,
        contact_email=mail.address,
        **({} if is_flood else _routing(f"{mail.subject}\n{mail.text}")),
    )
    entry = _enter(complaint, Kind.OPENED, mail, mail.text, Audience.EVERYONE)
    notices.announce(entry, is_from_complainant=True)
    if mail.address and not is_flood:
        notices.acknowledge(complaint)
    return complaint


def _join(complaint: Complaint, side: Side, mail: Mail) -> None:
    if side == Side.HANDLER:
        # It may hold the firm's own talk, so it is internal until someone signed in passes it on.
        notices.announce(_enter(complaint, Kind.REPLY, mail, mail.new_text, Audience.INTERNAL))
        return
    kind = Kind.REPLY
    if not complaint.is_open:
        start_again(complaint)
        kind = Kind.REOPENED
    if not complaint.vehicle_id:
        for name, party in _routing(mail.new_text).items():
            setattr(complaint, name, party)
        complaint.save()
    entry = _enter(complaint, kind, mail, mail.new_text, Audience.EVERYONE)
    notices.announce(entry, is_from_complainant=True)


def _routing(text: str) -> dict[str, Any]:
    """Only if the text names exactly one known vehicle. Otherwise the desk decides."""
    numbers = set()
    for typed in PLATE.findall(text[:LONGEST_TEXT]):
        with suppress(ValidationError):
            numbers.add(clean_plate(typed))
    named = Vehicle.objects.filter(number__in=numbers)[:2]
    return {"vehicle": named[0], **parties_of(named[0])} if len(named) == 1 else {}


def _enter(complaint: Complaint, kind: str, mail: Mail, text: str, audience: str) -> ComplaintEntry:
    kept: list[Any] = []
    lines = [text[:LONGEST_TEXT] or "(No text)"]
    if len(text) > LONGEST_TEXT:
        lines.append(f"(Cut at {LONGEST_TEXT:,} characters.)")
    for file in mail.files:
        try:
            validate_document(file)
            if len(kept) == MOST_FILES:
                raise ValidationError(f"Only {MOST_FILES} files are kept.")
            kept.append(file)
        except ValidationError as error:
            lines.append(f"({file.name} was not kept. {error.messages[0]})")
    return add_entry(
        complaint,
        kind,
        "\n".join(lines),
        files=kept,
        audience=audience,
        author_name=f"{mail.address or 'No address'} (e-mail, not verified)",
        mail_id=mail.id,
        mail_digest=mail.digest,
    )
