"""Sends an instruction to one device or many, and withdraws it."""

from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection, transaction
from django.db.models import Count, QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models import Device, DeviceModel, User
from tracking.commands import access, turns
from tracking.commands.audience import Audience
from tracking.commands.instructions import Instruction
from tracking.commands.refusal import Refused
from tracking.commands.wording import word
from tracking.devices.actions import spend_sms_allowance
from tracking.models import Command, DeviceProfile
from tracking.models.commands import Dispatch

USUAL_HOURS = 72
MOST_HOURS = 30 * 24
# Devices fetch firmware from the web process that also serves the control room.
UPDATES_PER_SECOND = 5
COMMANDS_PER_SECOND = 1000
STARTED_AT_ONCE = 500

# One statement, so that the set is fixed when it is sent and each device's order is kept.
INSERT_COMMANDS = """
    INSERT INTO tracking_command (
        dispatch_id, created_by_id, kind, created_at, expires_at, due_at, device_id, state,
        text, read_back, link_attempts, sms_attempts, sent_by, reported, outcome)
    SELECT %s, %s, %s, %s, %s, %s + (row_number() OVER () - 1) * %s, device.id, 'waiting',
        '', '', 0, 0, '', '{}', ''
    FROM (DEVICES) AS device (id)"""


@dataclass(frozen=True)
class Share:
    model: DeviceModel
    device_count: int
    text: str


@dataclass(frozen=True)
class Plan:
    """A dispatch that has been checked and counted, and not yet sent."""

    user: User
    instruction: Instruction
    audience: Audience
    route: str
    hours: int
    devices: QuerySet[Device]
    shares: list[Share]

    @property
    def device_count(self) -> int:
        return sum(share.device_count for share in self.shares)


def plan(
    user: User,
    instruction: Instruction,
    audience: Audience,
    route: str = Dispatch.Route.LINK,
    hours: int = USUAL_HOURS,
) -> Plan:
    if not access.may_send(user):
        raise PermissionDenied(_("Your role may not send commands."))
    if release := instruction.release:
        if not access.is_admin(user):
            raise PermissionDenied(_("Only an admin may roll out firmware."))
        if audience.model not in (None, release.model):
            raise Refused(_("This firmware is for the model %(model)s.") % {"model": release.model})
        audience = replace(audience, model=release.model)
    devices = audience.devices(user)
    counts = dict(devices.values_list("model_id").annotate(Count("pk")).order_by())
    if not counts:
        raise Refused(_("No device that you may command meets these conditions."))
    shares = []
    for model in DeviceModel.objects.filter(pk__in=counts):
        try:
            worded = word(instruction, DeviceProfile.of(model.pk), route)
        except Refused as refusal:
            raise Refused(f"{model}: {refusal}") from None
        shares.append(Share(model, counts[model.pk], worded.text))
    return Plan(user, instruction, audience, route, hours, devices, shares)


@transaction.atomic
def send(planned: Plan) -> Dispatch:
    instruction, user, now = planned.instruction, planned.user, timezone.now()
    gap = timedelta(seconds=1) / (
        UPDATES_PER_SECOND if instruction.release else COMMANDS_PER_SECOND
    )
    if planned.route != Dispatch.Route.LINK and not access.may_send_to_many(user):
        _spend_sms_allowance(planned)
    dispatch = Dispatch.objects.create(
        kind=instruction.kind,
        parameters=dict(instruction.parameters),
        release=instruction.release,
        summary=instruction.summary,
        audience=str(planned.audience),
        route=planned.route,
        waits_out_emergencies=instruction.could_disturb_an_emergency,
        for_test_devices_only=not access.may_send_to_many(user),
        created_by=user,
        created_at=now,
        expires_at=now + gap * planned.device_count + timedelta(hours=planned.hours),
    )
    select, values = planned.devices.values("pk").query.sql_with_params()
    shared: list[Any] = [dispatch.pk, user.pk, dispatch.kind, now, dispatch.expires_at, now, gap]
    with connection.cursor() as cursor:
        cursor.execute(INSERT_COMMANDS.replace("DEVICES", select), [*shared, *values])
        dispatch.device_count = cursor.rowcount
    dispatch.save(update_fields=["device_count"])
    first = dispatch.commands.filter(due_at__lte=now + timedelta(seconds=1))
    turns.start_next(list(first.values_list("device_id", flat=True)[:STARTED_AT_ONCE]))
    return dispatch


def _spend_sms_allowance(planned: Plan) -> None:
    """A manufacturer names its test devices' numbers itself, so its SMS are rationed."""
    for device in planned.devices.filter(esim__isnull=False):
        try:
            spend_sms_allowance(device, planned.user, f"Command: {planned.instruction.summary}")
        except ValidationError as error:
            raise Refused(error.message) from None


@transaction.atomic
def withdraw_dispatch(dispatch_id: int, *, user: User) -> None:
    """Nothing more of it is sent. What a device has already obeyed is not undone."""
    get_object_or_404(access.dispatches_seen_by(user), pk=dispatch_id)
    allowed = access.dispatches_withdrawable_by(user).select_for_update(no_key=True)
    if not (dispatch := allowed.filter(pk=dispatch_id).first()):
        raise PermissionDenied(_("Only an admin may withdraw a firmware rollout."))
    if dispatch.withdrawn_at or not turns.unfinished().filter(dispatch=dispatch).exists():
        raise Refused(_("Nothing of it is left to withdraw."))
    dispatch.withdrawn_by, dispatch.withdrawn_at = user, timezone.now()
    dispatch.save(update_fields=["withdrawn_by", "withdrawn_at"])
    turns.end_withdrawn(dispatch)


@transaction.atomic
def withdraw_command(command_id: int, *, user: User) -> None:
    command = get_object_or_404(access.commands_seen_by(user), pk=command_id)
    if command.is_stop:
        raise PermissionDenied(_("A stop is withdrawn only with its case."))
    if not access.commands_withdrawable_by(user).filter(pk=command_id).exists():
        raise PermissionDenied(_("Your role may not withdraw this command."))
    if not turns.unfinished().select_for_update(no_key=True).filter(pk=command_id).first():
        raise Refused(_("This command has already finished."))
    turns.close({command.pk: command.device_id}, Command.State.WITHDRAWN, f"Withdrawn by {user}")
