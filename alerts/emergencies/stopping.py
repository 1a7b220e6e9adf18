"""Ends an emergency: the stop, its confirmation, and closing without one."""

from contextlib import suppress
from datetime import timedelta

from django.http import Http404
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import override

from alerts import texts
from alerts.emergencies import sop
from alerts.emergencies.editing import Refused, editing, editing_as, log, take, with_remarks
from alerts.emergencies.notices import notify_erss
from alerts.models import Emergency, Step, StopReason
from ersslink.erss.cap import MessageType
from registry.helpdesk.actions import open_for_fault
from registry.models import User
from tracking.commands import actions as commands
from tracking.models import Command, Transport

FAULTS = (StopReason.DEVICE_FAULT, StopReason.FITMENT_ISSUE)
LONGEST_STUCK_SILENCE = timedelta(days=1)


def stop(case_id: int, *, user: User, reason: str, remarks: str = "") -> None:
    with editing_as(user, case_id) as case:
        take(case, user)
        start_stop(case, StopReason(reason), remarks, actor=user)


def start_stop(
    case: Emergency, reason: StopReason, remarks: str, *, actor: User | None, callback_id: str = ""
) -> None:
    """With no actor, it is ERSS that stops it."""
    if case.is_stopping:
        return
    case.state, case.alarming = Emergency.State.STOP_INITIATED, False
    case.stop_reason, case.stopped_by_erss = reason, actor is None
    case.mark_responded()
    # It goes on record, whatever language ERSS's request prefers.
    with override(None):
        cause = str(reason.label)
    why = with_remarks(cause, remarks)
    log(case, Step.Kind.STOP_INITIATED, f"{sop.status_text(case)} ({why})", actor, callback_id)
    if case.erss_alert and actor:
        notify_erss(case, MessageType.UPDATE, f"Stopped by the control room. {why}")
    if case.device is None:
        close(case, "Closed: the sending centre can see this. No device of ours is to be stopped")
        return
    if reason in FAULTS:
        open_for_fault(case.vehicle, case.device, cause, remarks, case.pk)
    if case.button != Emergency.Button.ON:
        close(case, "Closed: the device had already left emergency")
    elif not close_if_device_has_gone(case):
        case.stop_command = commands.send_stop(case.device, actor)


def close_if_device_has_gone(case: Emergency) -> bool:
    """Its stop could never be confirmed, and could end an emergency in its next vehicle."""
    if case.vehicle.fitments.current().filter(device=case.device).exists():
        return False
    if case.stop_command:
        commands.finish(case.stop_command, Command.State.WITHDRAWN)
    close(case, "Closed: the device is no longer in this vehicle")
    return True


def on_stop_sent(command: Command, transport: Transport) -> None:
    # The stop may have been withdrawn meanwhile, or be a test device's.
    with suppress(Http404), editing(Emergency.objects.all(), stop_command=command) as case:
        is_news = case.state == Emergency.State.STOP_INITIATED or command.sent_by != transport
        if case.is_stopping and is_news:
            case.state = Emergency.State.STOP_SENT
            log(case, Step.Kind.STOP_SENT, f"{sop.status_text(case)} (by {transport.label})")


def confirm_stop(case: Emergency) -> None:
    """Call it when the device has left emergency."""
    command = case.stop_command
    assert command
    # A quick device answers before the courier has recorded its own send.
    if case.state == Emergency.State.STOP_INITIATED and command.link_attempts:
        case.state = Emergency.State.STOP_SENT
        log(case, Step.Kind.STOP_SENT, sop.status_text(case))
    log(case, Step.Kind.DEVICE_OFF, "Emergency OFF received from the device")
    commands.finish(command, Command.State.CONFIRMED)
    close(case, "Closed")


def withdraw_stop(case: Emergency, because: str) -> None:
    """The emergency turned out not to be over, so the stop must never reach the device."""
    assert case.stop_command
    commands.finish(case.stop_command, Command.State.WITHDRAWN)
    case.stop_command, case.stop_reason, case.stopped_by_erss = None, "", False
    if case.forwarded_at:
        case.state = Emergency.State.FORWARDED
    else:
        case.state = Emergency.State.FORWARDING if case.erss_alert else Emergency.State.OPEN
    log(case, Step.Kind.STOP_WITHDRAWN, f"Stop withdrawn: {because}")
    if case.erss_alert:
        notify_erss(case, MessageType.UPDATE, f"The emergency is not over: {because}")


def close_unconfirmed(case_id: int, *, user: User, remarks: str = "") -> None:
    with editing_as(user, case_id, supervisors_only=True) as case:
        if not (case.is_stopping and case.stop_command):
            raise Refused(
                _("Stop the emergency first. Close it only if the device never confirms.")
            )
        commands.finish(case.stop_command, Command.State.WITHDRAWN)
        case.stuck_until = timezone.now() + LONGEST_STUCK_SILENCE
        text = "Closed without the device's confirmation; the vehicle is listed as stuck"
        close(case, with_remarks(text, remarks), user)
        texts.tell_owner_of_stuck_button(case)


def close(case: Emergency, text: str, actor: User | None = None) -> None:
    case.state, case.closed_at, case.alarming = Emergency.State.CLOSED, timezone.now(), False
    log(case, Step.Kind.CLOSED, text, actor)
    if (tagging := case.test_of) and case.button != Emergency.Button.ON:
        tagging.test_passed_at = case.closed_at
        tagging.save(update_fields=["test_passed_at"])
