"""The sweep that keeps time: idle claims, the SOP's limits, and positions for ERSS."""

import logging
from datetime import datetime, timedelta

from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from alerts import texts
from alerts.emergencies.editing import editing, log
from alerts.emergencies.forwarding import start_forward
from alerts.emergencies.notices import notify_erss
from alerts.emergencies.opening import treat_as_real
from alerts.emergencies.stopping import close_if_device_has_gone, withdraw_stop
from alerts.emergencies.trials import has_outlasted_test
from alerts.models import Console, Emergency, Policy, Step
from ersslink.erss.cap import MessageType
from ersslink.models import Message
from registry.models import Fitment, User

logger = logging.getLogger(__name__)

Escalation = Emergency.Escalation

IDLE_CLAIM_LIMIT = timedelta(minutes=2)
# An open control room loads its queue every few seconds.
CONSOLE_GONE_AFTER = timedelta(seconds=20)
ERSS_UPDATE_PAUSE = timedelta(seconds=9)


def users_at_consoles(now: datetime) -> QuerySet[User]:
    present = Console.objects.filter(seen_at__gte=now - CONSOLE_GONE_AFTER)
    return User.objects.filter(pk__in=present.values("user"))


def watch_cases() -> None:
    now = timezone.now()
    present = [user for user in users_at_consoles(now) if user.works_cases]
    fitted = Fitment.objects.current().filter(
        vehicle=OuterRef("vehicle"), device=OuterRef("device")
    )
    cases = Emergency.objects.unclosed().select_related("vehicle")
    without_device = set(cases.exclude(Exists(fitted)).values_list("pk", flat=True))
    for seen in cases:
        attended = any(user.covers(seen.vehicle.office_id) for user in present)
        if _needs_attention(seen, attended, now) or (
            seen.is_stopping and seen.pk in without_device
        ):
            try:
                with editing(Emergency.objects.all(), pk=seen.pk) as case:
                    if not case.is_closed:
                        _attend_to(case, attended, now)
            except Exception:
                logger.exception("Case %s could not be watched; the others still are", seen.pk)


def _needs_attention(case: Emergency, attended: bool, now: datetime) -> bool:
    is_due = _is_idle(case, now) or _owes_erss(case, now) or has_outlasted_test(case, now)
    return is_due or bool(_new_escalations(case, attended, now))


def _attend_to(case: Emergency, attended: bool, now: datetime) -> None:
    if case.is_stopping and close_if_device_has_gone(case):
        return
    if has_outlasted_test(case, now):
        withdraw_stop(case, "a test press that does not stop may be a real one")
        treat_as_real(case)
    if _is_idle(case, now):
        case.alarming = True
        log(case, Step.Kind.CLAIM_IDLE, f"No action by {case.claimed_by} for two minutes")
    for cause in _new_escalations(case, attended, now):
        case.escalations.append(cause.value)
        log(case, Step.Kind.ESCALATED, f"Sent to the supervisors: {cause.label}")
        texts.tell_supervisors(case, cause)
        is_unattended = cause != Escalation.NOT_CLOSED and case.state == Emergency.State.OPEN
        if is_unattended and Policy.current().forward_unattended:
            start_forward(case, "Forwarding to ERSS, as the case is unattended")
    if _owes_erss(case, now):
        # While ERSS is down, positions do not pile up: it gets the newest when it returns.
        waiting = Message.objects.filter(subject=case.subject, link="erss", state="pending")
        if not waiting.exists():
            notify_erss(case, MessageType.UPDATE)


def _is_idle(case: Emergency, now: datetime) -> bool:
    if case.alarming or case.state != Emergency.State.OPEN or case.last_action_at is None:
        return False
    return now - case.last_action_at >= IDLE_CLAIM_LIMIT


def _new_escalations(case: Emergency, attended: bool, now: datetime) -> list[Escalation]:
    holds = {
        Escalation.NO_CONSOLE: not attended and not case.is_stopping,
        Escalation.NO_CALL: case.responded_at is None and now >= case.first_call_due_at,
        Escalation.NOT_CLOSED: now >= case.closure_due_at,
    }
    return [cause for cause in holds if holds[cause] and cause not in case.escalations]


def _owes_erss(case: Emergency, now: datetime) -> bool:
    """Whether ERSS holds the case, and a position has come since it was last told."""
    if not (case.forwarded_at and case.erss_told_at and case.located_at):
        return False
    return case.located_at > case.erss_told_at and now - case.erss_told_at >= ERSS_UPDATE_PAUSE
