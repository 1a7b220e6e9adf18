"""Acts on ERSS's callbacks."""

from uuid import UUID

from django.http import Http404

from alerts.emergencies.editing import editing, log, with_remarks
from alerts.emergencies.forwarding import mark_forwarded
from alerts.emergencies.stopping import start_stop
from alerts.models import Emergency, Step, StopReason
from ersslink.erss.callback import Action, Callback

WORDING = {
    Action.ACKNOWLEDGE: "ERSS acknowledged the case",
    Action.REPORT: "ERSS reports",
    Action.STOP: "ERSS asked for a stop",
}


def apply_callback(callback: Callback) -> Emergency:
    """ERSS reaches only the cases that were handed to it."""
    try:
        reference = UUID(callback.incident)
    except ValueError:
        raise Http404 from None
    with editing(Emergency.objects.filter(erss_alert__isnull=False), reference=reference) as case:
        # A copy, sent again by ERSS or by whoever overheard it, leaves no mark.
        case.callbacks.get_or_create(action=callback.action, body=callback.body)
        if not case.timeline.filter(callback_id=callback.id).exists():
            # Its answer to the alert may be lost or slower, but it plainly has the case.
            mark_forwarded(case)
            if callback.action is Action.STOP and not (case.is_closed or case.is_stopping):
                reason = StopReason.HELP_ARRIVED
                start_stop(case, reason, callback.text, actor=None, callback_id=callback.id)
            else:
                text = with_remarks(WORDING[callback.action], callback.text)
                log(case, Step.Kind.ERSS_REPORT, text, callback_id=callback.id)
    return case
