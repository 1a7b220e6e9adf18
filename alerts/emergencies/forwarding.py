"""Hands a case to ERSS, and keeps ERSS informed."""

from contextlib import suppress

from django.http import Http404
from django.utils import timezone
from django.utils.translation import gettext as _

from alerts.emergencies import sop
from alerts.emergencies.editing import (
    Refused,
    editing,
    editing_as,
    is_held_by_another,
    log,
    take,
    with_remarks,
)
from alerts.emergencies.notices import notify_erss
from alerts.emergencies.stopping import withdraw_stop
from alerts.models import Emergency, Step
from ersslink.erss.cap import MessageType
from ersslink.models import Message
from registry.models import User


def forward(case_id: int, *, user: User) -> None:
    """Never blocked: not by a missing call, a pending stop or a colleague's claim."""
    with editing_as(user, case_id) as case:
        if not is_held_by_another(case, user):
            take(case, user)
        case.mark_responded()
        start_forward(case, "Forward to ERSS requested", user)


def start_forward(case: Emergency, text: str, actor: User | None = None) -> None:
    if case.is_stopping:
        withdraw_stop(case, "the case is being forwarded")
    if case.erss_alert and case.erss_alert.state != Message.State.FAILED:
        return
    case.erss_alert = None
    case.erss_alert = notify_erss(case, MessageType.ALERT)
    case.state = Emergency.State.FORWARDING
    log(case, Step.Kind.FORWARDING, text, actor)


def on_alert_outcome(message: Message) -> None:
    """A case reads "forwarded" only once ERSS has accepted it."""
    # The alert may have been recalled meanwhile.
    with suppress(Http404), editing(Emergency.objects.all(), erss_alert=message) as case:
        if message.state == Message.State.DELIVERED:
            mark_forwarded(case, message.receipt)
        elif message.attempts == 1 or message.state == Message.State.FAILED:
            log(case, Step.Kind.FORWARD_FAILED, f"Not forwarded: {message.last_error}")


def mark_forwarded(case: Emergency, erss_reference: str = "") -> None:
    if case.forwarded_at:
        return
    case.forwarded_at = timezone.now()
    case.mark_responded()
    if case.state == Emergency.State.FORWARDING:
        case.state = Emergency.State.FORWARDED
    reference = f" (ERSS reference {erss_reference})" if erss_reference else ""
    log(case, Step.Kind.FORWARDED, f"{sop.FORWARDED_STATUS}{reference}")


def record_handover(case_id: int, *, user: User, remarks: str = "") -> None:
    with editing_as(user, case_id) as case:
        if not is_held_by_another(case, user):
            take(case, user)
        start_forward(case, "Forward to ERSS requested", user)
        case.handed_over_at = timezone.now()
        case.mark_responded()
        log(case, Step.Kind.HANDED_OVER, with_remarks("Handed to ERSS by phone", remarks), user)


def recall(case_id: int, *, user: User, remarks: str) -> None:
    """Tells ERSS that help is not needed. A stop alone never does."""
    with editing_as(user, case_id, supervisors_only=True, even_closed=True) as case:
        if case.erss_alert is None:
            raise Refused(_("ERSS does not hold this case, so there is no help to recall."))
        notify_erss(case, MessageType.CANCEL, remarks)
        case.erss_alert = case.forwarded_at = case.handed_over_at = None
        if case.state in (Emergency.State.FORWARDING, Emergency.State.FORWARDED):
            case.state, case.last_action_at = Emergency.State.OPEN, timezone.now()
        log(case, Step.Kind.RECALLED, with_remarks("Help recalled", remarks), user)
