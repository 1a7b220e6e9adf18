from django import template
from django.utils.timesince import timesince
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from alerts.emergencies.sop import status_text
from alerts.models import Alert

register = template.Library()
register.filter("status", status_text)

MESSAGE_NAMES = {
    "erss.alert": _("Alert to ERSS"),
    "erss.update": _("Latest update to ERSS"),
    "erss.cancel": _("Recall to ERSS"),
    "sms.panic": _("SMS to the permit holder"),
    "sms.escalation": _("SMS to supervisors"),
    "sms.stuck": _("SMS to the owner"),
    "sms.command": _("Stop by SMS"),
}


@register.filter
def message_name(purpose: str) -> str:
    return str(MESSAGE_NAMES.get(purpose, purpose))


@register.filter
def lasted(alert: Alert) -> str:
    """Nothing for what happened in a moment."""
    seconds = round(((alert.ended_at or alert.last_at) - alert.first_at).total_seconds())
    if seconds >= 120:
        return timesince(alert.first_at, alert.ended_at or alert.last_at)
    return gettext("%(seconds)s s") % {"seconds": seconds} if seconds else ""
