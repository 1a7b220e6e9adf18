"""The steps that pages, the API and e-mail share. The caller holds the complaint's lock."""

from collections.abc import Iterable
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop, override

from ersslink.transport import printable
from registry.models import Device, User, Vehicle
from registry.models.helpdesk import Complaint, ComplaintEntry, deadline_from_now


def parties_of(vehicle: Vehicle, device: Device | None = None) -> dict[str, Any]:
    """Who answers for the vehicle's tracker. Any of them may be missing."""
    if device:
        fitment = vehicle.fitments.filter(device=device).order_by("fitted_at").last()
    else:
        fitment = vehicle.fitments.current().first()
        device = fitment.device if fitment else None
    return {
        "device": device,
        "dealer": fitment.dealer if fitment else None,
        "manufacturer": device.model.manufacturer if device else None,
    }


def add_entry(
    complaint: Complaint,
    kind: str,
    text: str,
    author: User | None = None,
    files: Iterable["File[Any]"] = (),
    **details: str,
) -> ComplaintEntry:
    details.setdefault("author_name", _signature(author)[:320])
    entry = complaint.entries.create(kind=kind, text=text, author=author, **details)
    for file in files:
        entry.attachments.create(name=printable(file.name or "", 100) or "file", file=file)
    return entry


def start_again(complaint: Complaint) -> None:
    complaint.state, complaint.due_at = Complaint.State.OPEN, deadline_from_now()
    complaint.resolved_at = complaint.escalated_at = None
    try:
        with transaction.atomic():
            complaint.save()
    except IntegrityError:
        raise ValidationError(
            _("A newer complaint about this tracker's fault is open. Add to that one.")
        ) from None


@override(None)
def _signature(author: User | None) -> str:
    """It is stored for every reader, so it never takes its writer's language."""
    if author is None:
        return gettext_noop("Helpdesk")
    firm = {"dealer": author.dealer, "manufacturer": author.manufacturer}.get(author.role)
    return f"{author} ({firm or author.get_role_display()})"
