"""Meghalaya's SOP: its status texts, its three use cases, and the operator's next step."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from alerts.models import Emergency, Step
from registry.contacts import Contact

State = Emergency.State

FORWARDED_MESSAGE = _("Emergency Request Successfully Forwarded to ERSS")
# The statuses are written to the timeline, so they have one language.
FORWARDED_STATUS = "EMERGENCY ALERT FORWARDED TO ERSS"
# "SEND" is the SOP's own wording, which operators are trained on.
STATUS_TEXTS = {
    State.OPEN: "EMERGENCY ON",
    State.FORWARDING: "FORWARDING TO ERSS: NOT YET ACCEPTED",
    State.FORWARDED: FORWARDED_STATUS,
    State.STOP_INITIATED: "STOP EMERGENCY TO VLTD: INITIATED BY {stopper}",
    State.STOP_SENT: "STOP EMERGENCY TO VLTD: SEND BY {stopper}",
    State.CLOSED: "EMERGENCY OFF",
}
USE_CASES = {
    1: _("Crew details available"),
    2: _("Owner details only"),
    3: _("With other critical alerts"),
}
CALLS_BEFORE_FORWARD = 2


@dataclass(frozen=True)
class NextStep:
    # What the panel puts first: call, decide, forward, phone, wait or none.
    action: str
    text: str


def status_text(case: Emergency) -> str:
    if case.is_closed and case.device_id is None:
        return "CLOSED"
    if case.is_closed and case.button == Emergency.Button.ON:
        return "CLOSED WITHOUT EMERGENCY OFF"
    stopper = "ERSS" if case.stopped_by_erss else "CTRL ROOM"
    return STATUS_TEXTS[State(case.state)].format(stopper=stopper)


def use_case(case: Emergency, contacts: Sequence[Contact]) -> int:
    if case.critical_kinds:
        return 3
    return 1 if contacts[0].is_crew else 2


def next_step(case: Emergency, contacts: Sequence[Contact], timeline: Sequence[Step]) -> NextStep:
    if case.is_closed:
        return NextStep("none", gettext("The case is closed. Nothing more is needed."))
    if case.is_stopping:
        return NextStep(
            "wait", gettext("Wait for the device's Emergency OFF. The stop repeats until then.")
        )
    if case.state == State.OPEN:
        return _verification_step(case, contacts[0], timeline)
    if case.state == State.FORWARDED or case.handed_over_at:
        return NextStep(
            "wait", gettext("ERSS has the case. Stop the emergency only once help is assured.")
        )
    if case.erss_alert and case.erss_alert.last_error:
        return NextStep(
            "phone", gettext("Phone 112 with the vehicle and place, then record the hand-over.")
        )
    return NextStep("wait", gettext("Wait for “%(message)s”.") % {"message": FORWARDED_MESSAGE})


def _verification_step(case: Emergency, contact: Contact, timeline: Sequence[Step]) -> NextStep:
    if case.critical_kinds:
        alerts = gettext(" and ").join(case.critical_labels).lower()
        return NextStep(
            "forward",
            gettext("Panic with %(alerts)s. Forward to ERSS now; no call is needed.")
            % {"alerts": alerts},
        )
    calls: list[str] = []
    for step in timeline:
        # A new press is a new question, whatever was said about the last one.
        calls = [] if step.kind == Step.Kind.PRESSED_AGAIN else [*calls, step.kind]
    if Step.Kind.CALL_ANSWERED in calls:
        return NextStep(
            "decide", gettext("If it is genuine, forward to ERSS. If not, stop the emergency.")
        )
    unanswered = calls.count(Step.Kind.CALL_UNANSWERED)
    if unanswered >= CALLS_BEFORE_FORWARD:
        return NextStep("forward", gettext("Two calls went unanswered. Forward to ERSS."))
    whom = {"role": contact.role.lower(), "name": contact.name}
    if unanswered:
        return NextStep("call", gettext("Call the %(role)s, %(name)s, again.") % whom)
    return NextStep("call", gettext("Call the %(role)s, %(name)s, and confirm the alert.") % whom)
