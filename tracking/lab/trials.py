"""The commands of the checklist: sent from the lab's page, and ticked when the device answers."""

from collections.abc import Sequence
from datetime import timedelta

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models import Device, User
from tracking.commands import dispatching, turns
from tracking.commands.actions import finish, send_stop
from tracking.commands.audience import Audience
from tracking.commands.instructions import for_settings
from tracking.commands.refusal import Refused
from tracking.devices.actions import audit, spend_sms_allowance
from tracking.health.checks import send_check
from tracking.ingest.arrivals import Reading
from tracking.lab import sims
from tracking.lab.access import is_maker_of, unended_fitments
from tracking.models import Command
from tracking.models.health import HealthCheck
from tracking.models.lab import LabRun, LabTrial

COMMAND_LASTS = timedelta(minutes=5)
CHECKS = {
    LabTrial.Kind.ACTIVATION: HealthCheck.Kind.ACTIVATION,
    LabTrial.Kind.HEALTH_CHECK: HealthCheck.Kind.HEALTH_CHECK,
}
# The speed limit is one setting that every device has and that cannot cut it off.
SETTINGS = {
    LabTrial.Kind.GET: (Command.Kind.GET, {"SL": ""}),
    LabTrial.Kind.SET: (Command.Kind.SET, {"SL": "60"}),
    LabTrial.Kind.CLEAR: (Command.Kind.CLEAR, {"SL": ""}),
}


@transaction.atomic
def send(run: LabRun, kind: LabTrial.Kind, *, user: User) -> LabTrial:
    if not is_maker_of(run.model, user):
        raise PermissionDenied(_("Only its manufacturer may do this."))
    device = lock_device_of(run)
    if sims.is_anothers(device, device.sim_numbers):
        raise ValidationError(_("This SIM number can no longer be used for a test device."))
    what = f"Lab command: {kind.label}"
    if device.sim_numbers and kind not in SETTINGS:
        spend_sms_allowance(device, user, what)
    else:
        audit(device, user, what)
    withdraw(run.trials.filter(kind=kind))
    sent: dict[str, object] = {"sent_at": timezone.now()}
    if kind in CHECKS:
        sent["health_check"] = send_check(device, CHECKS[kind])
    elif kind is LabTrial.Kind.STOP:
        sent["command"] = send_stop(device, user)
    else:
        sent["command"] = _send_setting(device, kind, user)
    return run.trials.update_or_create(kind=kind, defaults=sent)[0]


def _send_setting(device: Device, kind: LabTrial.Kind, user: User) -> Command:
    try:
        instruction = for_settings(*SETTINGS[kind])
        planned = dispatching.plan(user, instruction, Audience(listed=[device.imei]), hours=1)
    except Refused as refusal:
        raise ValidationError(str(refusal)) from None
    return dispatching.send(planned).commands.get()


def lock_device_of(run: LabRun) -> Device:
    """Until the transaction ends, the device cannot leave the lab nor the run end."""
    in_lab = Device.objects.filter(pk=run.device_id or 0, model=run.model).exclude(
        in_lab_since=None
    )
    device = in_lab.select_for_update(no_key=True).first()
    is_running = LabRun.objects.running().filter(pk=run.pk).exists()
    if not device or not is_running or unended_fitments().filter(device=device).exists():
        raise ValidationError(_("This run has ended."))
    return device


def note_answers(run: LabRun, readings: Sequence[Reading]) -> None:
    """Runs after the stages that match acknowledgements and health checks."""
    live = [r for r in readings if not (r.refusal or r.is_stored_frame or r.is_from_foreign_number)]
    if offs := [reading.received_at for reading in live if reading.is_off]:
        # An OFF from before the stop went out is the device's own doing.
        stops = _unfinished(run.trials.filter(kind=LabTrial.Kind.STOP))
        tried = stops.exclude(link_attempts=0, sms_attempts=0)
        for stop in tried.filter(created_at__lte=max(offs)):
            finish(stop, Command.State.CONFIRMED)
    answered = Q(command__state=Command.State.CONFIRMED) | Q(
        health_check__answered_at__isnull=False
    )
    run.trials.filter(answered, acknowledged_at=None).update(acknowledged_at=timezone.now())


def withdraw(trials: QuerySet[LabTrial]) -> None:
    _end(trials, Command.State.WITHDRAWN)


def expire_commands() -> None:
    """A stop has no deadline of its own, since a case repeats it for as long as it takes."""
    _end(LabTrial.objects.filter(sent_at__lt=timezone.now() - COMMAND_LASTS), Command.State.EXPIRED)


def _end(trials: QuerySet[LabTrial], state: Command.State) -> None:
    if commands := list(_unfinished(trials).order_by("pk")):
        for command in commands:
            finish(command, state)
        turns.start_next({command.device_id for command in commands})


def _unfinished(trials: QuerySet[LabTrial]) -> QuerySet[Command]:
    return Command.objects.filter(pk__in=trials.values("command_id"), state__in=Command.UNFINISHED)
