"""The SMS that people get about cases and alerts."""

from datetime import datetime

from django.utils import timezone

from alerts.models import Alert, Emergency
from ersslink.sms.outgoing import text_person
from ersslink.sms.wording import compose
from registry.contacts import permit_holder
from registry.models import Role, User


def local_time(moment: datetime) -> str:
    return timezone.localtime(moment).strftime("%H:%M on %d %b")


def tell_permit_holder_of_panic(case: Emergency) -> None:
    place, _, area = (case.place or "unknown").partition(", ")
    when = case.first_signal_time or case.opened_at
    text = compose(
        "panic", vehicle=case.vehicle, when=when, place=place, area=area or "district unknown"
    )
    mobile = permit_holder(case.vehicle).mobile
    text_person(mobile, "panic", text, subject=case.subject, urgent=True)


def tell_permit_holder_of_alert(alert: Alert) -> None:
    name = alert.get_kind_display()
    text = compose("critical_alert", alert=name, vehicle=alert.vehicle, when=alert.first_at)
    text_person(permit_holder(alert.vehicle).mobile, "critical_alert", text)


def tell_owner_of_stuck_button(case: Emergency) -> None:
    text = compose("stuck", vehicle=case.vehicle)
    text_person(case.vehicle.owner.mobile, "stuck", text, subject=case.subject)


def tell_supervisors(case: Emergency, cause: Emergency.Escalation) -> None:
    text = compose("escalation", case=case.pk, vehicle=case.vehicle, cause=cause.label)
    supervisors = User.objects.covering(case.vehicle.office_id).filter(role=Role.SUPERVISOR)
    for mobile in set(supervisors.exclude(mobile="").values_list("mobile", flat=True)):
        text_person(mobile, "escalation", text, subject=case.subject, urgent=True)
