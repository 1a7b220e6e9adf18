"""Who works a case, and the calls and notes that they log."""

from django.utils import timezone
from django.utils.translation import gettext as _

from alerts.emergencies.contacts import contacts_of
from alerts.emergencies.editing import (
    Refused,
    editing_as,
    is_held_by_another,
    log,
    take,
    with_remarks,
)
from alerts.models import Step
from registry.models import User


def claim(case_id: int, *, user: User, take_over: bool = False) -> None:
    """An operator may take over only a case that is alarming; a supervisor, any."""
    with editing_as(user, case_id) as case:
        if take_over and is_held_by_another(case, user) and (case.alarming or user.is_supervisor):
            log(case, Step.Kind.REASSIGNED, f"Taken over from {case.claimed_by}", user)
            case.claimed_by = user
        take(case, user)


def release(case_id: int, *, user: User) -> None:
    with editing_as(user, case_id) as case:
        if case.claimed_by_id != user.pk:
            raise Refused(_("You do not hold this case."))
        case.claimed_by, case.alarming = None, True
        log(case, Step.Kind.RELEASED, "Given back to the queue", user)


def reassign(case_id: int, *, user: User, to: int) -> None:
    with editing_as(user, case_id, supervisors_only=True) as case:
        colleague = User.objects.covering(case.vehicle.office_id).filter(pk=to).first()
        if colleague is None or not colleague.works_cases:
            raise Refused(_("That person does not work this vehicle's cases."))
        log(case, Step.Kind.REASSIGNED, f"Reassigned to {colleague}", user)
        # It sounds until the colleague has picked it up.
        case.claimed_by, case.alarming = colleague, colleague != user
        case.last_action_at = timezone.now()


def log_call(
    case_id: int, *, user: User, answered: bool, mobile: str = "", remarks: str = ""
) -> None:
    """With no `mobile`, the call was to the first person whom the SOP names."""
    with editing_as(user, case_id) as case:
        contacts = contacts_of(case)
        contact = next((person for person in contacts if mobile in ("", person.mobile)), None)
        if contact is None:
            raise Refused(_("That number is not this vehicle's crew or owner."))
        take(case, user)
        case.mark_responded()
        whom = f"the {contact.role.lower()}, {contact.name} ({contact.mobile})"
        text = f"Called {whom}, {'answered' if answered else 'no answer'}"
        kind = Step.Kind.CALL_ANSWERED if answered else Step.Kind.CALL_UNANSWERED
        log(case, kind, with_remarks(text, remarks), user)


def add_note(case_id: int, *, user: User, remarks: str) -> None:
    with editing_as(user, case_id, even_closed=True) as case:
        if case.claimed_by_id == user.pk:
            take(case, user)
        log(case, Step.Kind.NOTE, remarks, user)
