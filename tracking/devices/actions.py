"""What a person can do from a device's page."""

from datetime import timedelta

from auditlog.models import LogEntry
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone

from registry.models import Device, Role, User
from tracking.health.checks import send_check
from tracking.models import DeviceFlag
from tracking.models.health import HealthCheck

MOST_SMS_AN_HOUR = 30


def may_clear_flags(user: User) -> bool:
    return user.role in (Role.ADMIN, Role.SUPERVISOR)


def may_check_health(user: User) -> bool:
    return user.is_official or user.role in (Role.MANUFACTURER, Role.DEALER)


@transaction.atomic
def clear_flag(flag: DeviceFlag, *, user: User) -> None:
    if not may_clear_flags(user):
        raise PermissionDenied("Only an admin or a supervisor may clear a flag.")
    if DeviceFlag.objects.filter(pk=flag.pk, cleared_at=None).update(cleared_at=timezone.now()):
        audit(flag.device, user, f"Cleared the flag: {flag.get_kind_display()}")


@transaction.atomic
def check_health(device: Device, *, user: User) -> HealthCheck:
    if not may_check_health(user):
        raise PermissionDenied("Your role may not send a health check.")
    spend_sms_allowance(device, user, "Sent a health check")
    return send_check(device, HealthCheck.Kind.HEALTH_CHECK)


def spend_sms_allowance(device: Device, user: User, what: str) -> None:
    """Call it in the transaction that queues the SMS, so that a refused one costs nothing."""
    # The lock makes one person's requests take turns.
    User.objects.select_for_update(no_key=True).get(pk=user.pk)
    recent = LogEntry.objects.filter(actor=user, timestamp__gt=timezone.now() - timedelta(hours=1))
    if recent.filter(additional_data__sms=True).count() >= MOST_SMS_AN_HOUR:
        raise ValidationError(
            f"You have had {MOST_SMS_AN_HOUR} SMS sent in the last hour, which is the limit."
        )
    audit(device, user, what, sms=True)


def audit(device: Device, user: User | None, what: str, *, sms: bool = False) -> None:
    LogEntry.objects.log_create(
        device,
        force_log=True,
        action=LogEntry.Action.UPDATE,
        actor=user,
        changes_text=what,
        additional_data={"what": what, "sms": sms},
    )
