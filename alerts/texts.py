"""The SMS that people get about cases and alerts."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta

from django.utils import timezone

from alerts.models import Alert, Emergency
from alerts.models.notifications import QUEUED, Delivery
from alerts.models.rules import Channel
from ersslink.models import Message
from ersslink.sms.outgoing import text_person
from ersslink.sms.wording import compose
from registry.contacts import permit_holder
from registry.models import Permit, Role, User

ALERT_TEXT_LIFETIME = timedelta(hours=6)


def local_time(moment: datetime) -> str:
    return timezone.localtime(moment).strftime("%H:%M on %d %b")


def tell_permit_holder_of_panic(case: Emergency) -> None:
    if case.vehicle.is_visiting:
        return
    place, _, area = (case.place or "unknown").partition(", ")
    when = case.first_signal_time or case.opened_at
    text = compose(
        "panic", vehicle=case.vehicle, when=when, place=place, area=area or "district unknown"
    )
    mobile = permit_holder(case.vehicle).mobile
    text_person(mobile, "panic", text, subject=case.subject, urgent=True)


def tell_permit_holders_of_alerts(alerts: Sequence[Alert]) -> None:
    """In a few queries, since ingest waits for it. The outbox's sweep picks the messages up."""
    today, expires_at = timezone.localdate(), timezone.now() + ALERT_TEXT_LIFETIME
    in_force = Permit.objects.filter(
        vehicle__in={alert.vehicle_id for alert in alerts},
        valid_from__lte=today,
        valid_until__gte=today,
    )
    holders = dict(in_force.order_by("valid_from").values_list("vehicle_id", "holder__mobile"))
    mobiles = {
        alert: holders.get(alert.vehicle_id) or alert.vehicle.owner.mobile
        for alert in alerts
        if alert.first_at >= (alert.vehicle.owned_since or alert.first_at)
    }
    texted = _take_over_from_rules(mobiles)
    Message.objects.bulk_create(
        Message(
            link="sms",
            purpose="sms.critical_alert",
            recipient=mobile,
            payload={"text": _text_of(alert)},
            expires_at=expires_at,
        )
        for alert, mobile in mobiles.items()
        if alert.pk not in texted
    )


def _take_over_from_rules(mobiles: Mapping[Alert, str]) -> set[int]:
    """A rule may have met an alert while it was minor or late. Gives those that it has texted.

    A rule's text that still waits its turn gives way, since it could wait for hours.
    """
    wanted = {(alert.pk, mobile) for alert, mobile in mobiles.items()}
    texts = Delivery.objects.filter(
        firing__alert__in=list(mobiles), channel=Channel.SMS, title="", obstacle=""
    )
    rows = texts.values_list("pk", "firing__alert", "address")
    if not (ids := [pk for pk, alert_id, address in rows if (alert_id, address) in wanted]):
        return set()
    same = texts.filter(pk__in=ids)
    Delivery.objects.filter(QUEUED, pk__in=ids).update(obstacle=Delivery.Obstacle.TOLD_ANYWAY)
    sent = same.exclude(message__state=Message.State.FAILED)
    return set(sent.values_list("firing__alert", flat=True))


def _text_of(alert: Alert) -> str:
    return compose("critical_alert", alert=alert.title, vehicle=alert.vehicle, when=alert.first_at)


def tell_owner_of_stuck_button(case: Emergency) -> None:
    text = compose("stuck", vehicle=case.vehicle)
    text_person(case.vehicle.owner.mobile, "stuck", text, subject=case.subject)


def tell_supervisors(case: Emergency, cause: Emergency.Escalation) -> None:
    text = compose("escalation", case=case.pk, vehicle=case.vehicle, cause=cause.label)
    supervisors = User.objects.covering(case.vehicle.office_id).filter(role=Role.SUPERVISOR)
    for mobile in set(supervisors.exclude(mobile="").values_list("mobile", flat=True)):
        text_person(mobile, "escalation", text, subject=case.subject, urgent=True)
