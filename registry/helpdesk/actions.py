"""What can be done with a complaint. Forms and serializers have checked the lengths and files."""

from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files import File
from django.db import transaction
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from registry.helpdesk.notices import announce
from registry.helpdesk.story import add_entry, parties_of, start_again
from registry.models import Device, Role, User, Vehicle
from registry.models.helpdesk import DESK_ROLES, Audience, Complaint, ComplaintEntry, audiences_of

Channel, Kind = Complaint.Channel, ComplaintEntry.Kind
# What the helpdesk itself writes is stored in English, and translated for each reader.
FAULTS = {
    "fitment_issue": gettext_noop("Device fitment issue"),
    "device_fault": gettext_noop("Device fault"),
}
CONTROL_ROOM = gettext_noop("Control room")
FAULT_FOUND = gettext_noop(
    "The control room found this. The tracker and its buttons need checking."
)
TOO_LATE = gettext_noop("Not resolved within 48 hours. The Transport Department has been told.")


def uses_helpdesk(user: User) -> bool:
    return user.role != Role.AGENCY


def works_the_desk(user: User) -> bool:
    return user.role in DESK_ROLES


def may_resolve(user: User, complaint: Complaint) -> bool:
    """An owner may settle a complaint, but not wave away a fault that the control room found."""
    return user.role != Role.OWNER or complaint.channel != Channel.CONTROL_ROOM


def may_route(user: User, complaint: Complaint) -> bool:
    """Once an owner has been let in, moving it would show that owner's words to another."""
    is_second_hand = complaint.channel in (Channel.EMAIL, Channel.PHONE)
    return works_the_desk(user) and is_second_hand and complaint.is_open and not complaint.owner_id


@transaction.atomic
def lodge(
    user: User,
    *,
    title: str,
    text: str,
    vehicle: str = "",
    show_owner: bool = False,
    attachment: "File[Any] | None" = None,
    caller_name: str = "",
    caller_mobile: str = "",
) -> Complaint:
    """The user's own complaint or, with a caller, a phone call that the desk has taken."""
    is_call, is_owner = bool(caller_name or caller_mobile), user.role == Role.OWNER
    if not uses_helpdesk(user) or (is_call and not works_the_desk(user)):
        raise PermissionDenied
    if is_owner and not vehicle:
        raise ValidationError({"vehicle": _("Say which of your vehicles this is about.")})
    if vehicle:
        found = _vehicle(user, vehicle)
        owner = found.owner if is_owner or show_owner else None
        parties = {"vehicle": found, "owner": owner, **parties_of(found)}
    elif user.role in (Role.DEALER, Role.MANUFACTURER):
        parties = {user.role: getattr(user, user.role)}
    else:
        parties = {}
    complaint = Complaint.objects.create(
        title=title,
        channel=Channel.PHONE if is_call else Channel.WEB,
        raised_by=user,
        contact_name=caller_name,
        contact_mobile=caller_mobile,
        **parties,
    )
    announce(add_entry(complaint, Kind.OPENED, text, user, [attachment] if attachment else []))
    return complaint


@transaction.atomic
def open_for_fault(
    vehicle: Vehicle, device: Device | None, fault: str, remarks: str, case_id: int
) -> Complaint:
    """For a case stopped for a fault, given as its stop reason or in words.

    The case and its remarks go in an entry for officials alone, as the case itself is theirs.
    """
    fault = FAULTS.get(fault, fault)[:100]
    parties = parties_of(vehicle, device)
    complaint, _made = Complaint.objects.select_for_update().get_or_create(
        vehicle=vehicle,
        device=parties.pop("device"),
        owner=vehicle.owner,
        channel=Channel.CONTROL_ROOM,
        state=Complaint.State.OPEN,
        defaults={"title": fault, **parties},
    )
    text = f"{fault}\n{FAULT_FOUND}"
    announce(add_entry(complaint, Kind.FAULT, text, author_name=CONTROL_ROOM))
    note = f"From case {case_id}. {remarks}".strip()
    add_entry(complaint, Kind.REPLY, note, author_name=CONTROL_ROOM, audience=Audience.OFFICIALS)
    return complaint


@transaction.atomic
def reply(
    complaint_id: int,
    *,
    user: User,
    text: str,
    audience: str = Audience.EVERYONE,
    attachment: "File[Any] | None" = None,
) -> None:
    complaint = _locked(user, complaint_id)
    if audience not in audiences_of(user):
        raise PermissionDenied
    files = [attachment] if attachment else []
    announce(add_entry(complaint, Kind.REPLY, text, user, files, audience=audience))


@transaction.atomic
def resolve(complaint_id: int, *, user: User, text: str) -> None:
    complaint = _locked(user, complaint_id)
    if not may_resolve(user, complaint):
        raise PermissionDenied
    if not complaint.is_open:
        raise ValidationError(_("This complaint is already resolved."))
    complaint.state, complaint.resolved_at = Complaint.State.RESOLVED, timezone.now()
    complaint.save()
    announce(add_entry(complaint, Kind.RESOLVED, text, user))


@transaction.atomic
def reopen(complaint_id: int, *, user: User, text: str) -> None:
    complaint = _locked(user, complaint_id)
    if complaint.is_open:
        raise ValidationError(_("This complaint is still open."))
    start_again(complaint)
    announce(add_entry(complaint, Kind.REOPENED, text, user))


@transaction.atomic
def route(complaint_id: int, *, user: User, vehicle: str, show_owner: bool = False) -> None:
    """Names or corrects the vehicle of a mail or call. The clock runs on."""
    complaint = _locked(user, complaint_id)
    if not works_the_desk(user):
        raise PermissionDenied
    if not may_route(user, complaint):
        raise ValidationError("Only an open mail or call that no owner can read may be routed.")
    found = _vehicle(user, vehicle)
    complaint.vehicle, complaint.owner = found, found.owner if show_owner else None
    for name, party in parties_of(found).items():
        setattr(complaint, name, party)
    complaint.save()
    text = f"It is about {found}."
    announce(add_entry(complaint, Kind.ROUTED, text, user, audience=Audience.INTERNAL))


@transaction.atomic
def escalate_next() -> bool:
    """Escalates one complaint that has missed its deadline. False when none is left."""
    missed = Complaint.objects.overdue().filter(escalated_at=None).order_by("due_at")
    complaint = missed.select_for_update(skip_locked=True).first()
    if complaint is None:
        return False
    complaint.escalated_at = timezone.now()
    complaint.save()
    announce(add_entry(complaint, Kind.ESCALATED, TOO_LATE))
    return True


def _locked(user: User, complaint_id: int) -> Complaint:
    complaints = Complaint.objects.visible_to(user).select_for_update(of=["self"])
    return get_object_or_404(complaints, pk=complaint_id)


def _vehicle(user: User, typed: str) -> Vehicle:
    vehicle = Vehicle.objects.visible_to(user).numbered(typed).first()
    if vehicle is None:
        raise ValidationError({"vehicle": _("None of the vehicles you can see has this number.")})
    return vehicle
