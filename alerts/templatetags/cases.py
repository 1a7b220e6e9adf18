from django import template

from alerts.emergencies.sop import status_text

register = template.Library()
register.filter("status", status_text)

MESSAGE_NAMES = {
    "erss.alert": "Alert to ERSS",
    "erss.update": "Latest update to ERSS",
    "erss.cancel": "Recall to ERSS",
    "sms.panic": "SMS to the permit holder",
    "sms.escalation": "SMS to supervisors",
    "sms.stuck": "SMS to the owner",
    "sms.command": "Stop by SMS",
}


@register.filter
def message_name(purpose: str) -> str:
    return MESSAGE_NAMES.get(purpose, purpose)
