"""What ERSS is told about a case."""

from django.conf import settings
from django.utils import timezone

from alerts.emergencies.contacts import contacts_of
from alerts.models import Emergency, Step
from ersslink.erss.cap import MessageType, Notice, cap_time
from ersslink.erss.outgoing import tell_erss
from ersslink.models import Message


def notify_erss(case: Emergency, message_type: MessageType, note: str = "") -> Message:
    case.erss_told_at = timezone.now()
    notice = _notice(case, note, is_over=message_type is MessageType.CANCEL)
    return tell_erss(notice, message_type, subject=case.subject, alert=case.erss_alert)


def _notice(case: Emergency, note: str, *, is_over: bool) -> Notice:
    """Each message is whole, so that ERSS can act on any one of them."""
    vehicle = case.vehicle
    contacts = contacts_of(case)
    looks = " ".join(filter(None, [vehicle.colour, vehicle.make]))
    calls = case.timeline.filter(kind__in=[Step.Kind.CALL_ANSWERED, Step.Kind.CALL_UNANSWERED])
    return Notice(
        incident=str(case.reference),
        headline=f"Panic button pressed in {vehicle.get_category_display()} {vehicle.number}",
        description=". ".join(call.text for call in calls) or "Not verified by a call",
        place=case.place,
        point=None if case.lat is None or case.lon is None else (case.lat, case.lon),
        is_verified=any(call.kind == Step.Kind.CALL_ANSWERED for call in calls),
        is_over=is_over or bool(case.stop_reason),
        note=note,
        parameters={
            "case": str(case.pk),
            "vehicle": vehicle.number,
            "vehicleDescription": looks,
            "imei": case.device.imei if case.device else "",
            "handedOverBy": "; ".join(map(str, case.referrals.all())),
            "pressedAt": cap_time(case.first_signal_time or case.opened_at),
            "delayed": "true" if case.delayed else "false",
            "positionAt": cap_time(case.fixed_at) if case.fixed_at else "",
            "positionIsLastKnown": "false" if case.has_fix else "true",
            "speedKmh": "" if case.speed_kmh is None else f"{case.speed_kmh:.0f}",
            "criticalAlerts": " ".join(case.critical_kinds),
            "contacts": "; ".join(f"{contact} +91{contact.mobile}" for contact in contacts),
            "stopReason": case.stop_reason,
            "callback": f"{settings.PUBLIC_URL}/erss/callback/",
        },
    )
