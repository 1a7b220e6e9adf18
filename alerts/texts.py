"""The SMS that people get about cases and alerts."""

from datetime import datetime

from django.conf import settings
from django.utils import timezone

from alerts.models import Alert, Emergency
from ersslink.sms.outgoing import text_person
from registry.contacts import permit_holder
from registry.models import Role, User


def local_time(moment: datetime) -> str:
    return timezone.localtime(moment).strftime("%H:%M on %d %b")


def _signed(text: str) -> str:
    return f"{text} - {settings.STATE_NAME} Transport control room"


def tell_permit_holder_of_panic(case: Emergency) -> None:
    when = local_time(case.first_signal_time or case.opened_at)
    text = f"Panic button pressed in {case.vehicle} at {when}. Place: {case.place or 'unknown'}."
    mobile = permit_holder(case.vehicle).mobile
    text_person(mobile, "panic", _signed(text), subject=case.subject, urgent=True)


def tell_permit_holder_of_alert(alert: Alert) -> None:
    text = f"{alert.get_kind_display()} alert from {alert.vehicle} at {local_time(alert.first_at)}."
    text_person(permit_holder(alert.vehicle).mobile, "critical_alert", _signed(text))


def tell_owner_of_stuck_button(case: Emergency) -> None:
    text = f"The panic signal of {case.vehicle} is stuck on. Have your dealer repair the tracker."
    text_person(case.vehicle.owner.mobile, "stuck", _signed(text), subject=case.subject)


def tell_supervisors(case: Emergency, cause: Emergency.Escalation) -> None:
    text = _signed(f"Case {case.pk}, {case.vehicle}, needs a supervisor: {cause.label}.")
    supervisors = User.objects.covering(case.vehicle.office_id).filter(role=Role.SUPERVISOR)
    for mobile in set(supervisors.exclude(mobile="").values_list("mobile", flat=True)):
        text_person(mobile, "escalation", text, subject=case.subject, urgent=True)
