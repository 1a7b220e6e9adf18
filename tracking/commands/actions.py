"""Starts the command that stops an emergency, and finishes any command."""

from datetime import timedelta

from django.utils import timezone

from ersslink import outbox
from ersslink.models import Message
from registry.models import Device, User
from tracking.commands.turns import start_next
from tracking.models import Command, DeviceProfile, DeviceStatus, Transport

# A device in emergency calls every five seconds. If it has not by now, the stop goes by SMS.
WAIT_FOR_LINK = timedelta(seconds=8)
LINK_PRESUMED_DOWN_AFTER = timedelta(minutes=2)


def send_stop(device: Device, actor: User | None) -> Command:
    now = timezone.now()
    heard = DeviceStatus.objects.filter(device=device)
    by_sms_only = heard.filter(transport=Transport.SMS).exists()
    silent = heard.filter(last_contact_at__lt=now - LINK_PRESUMED_DOWN_AFTER).exists()
    return Command.objects.create(
        device=device,
        kind=Command.Kind.STOP_EMERGENCY,
        text=DeviceProfile.of(device.model_id).stop_wording,
        created_by=actor,
        sms_due_at=now if by_sms_only or silent else now + WAIT_FOR_LINK,
    )


def finish(command: Command, state: Command.State) -> None:
    """Nothing of the command goes out after this, not even an SMS that is waiting."""
    unfinished = Command.objects.filter(pk=command.pk, state__in=Command.UNFINISHED)
    unfinished.update(state=state, finished_at=timezone.now())
    outbox.withdraw(Message.objects.filter(subject=command.subject))
    if command.dispatch_id:
        start_next([command.device_id])
