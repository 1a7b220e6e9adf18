"""Tries ordinary commands, a bounded number of times, over the device's link and by SMS."""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.db.models.functions import Coalesce, Least
from django.utils import timezone

from ersslink.models import Message
from ersslink.sms.outgoing import text_device
from tracking.commands import delivery, turns
from tracking.lab.sims import is_anothers
from tracking.models import Command, Transport
from tracking.models.commands import SUBJECT_PREFIX, Dispatch

# After each try. When the last pause is over, the command expires and the next has its turn.
LINK_PAUSES = [timedelta(minutes=minutes) for minutes in (0.5, 1, 2, 4, 8, 15)]
# After each but the last. An SMS goes unanswered while a device is off, so the command stays.
SMS_PAUSES = [timedelta(minutes=minutes) for minutes in (10, 60, 360)]
# An SMS that the network held for longer could undo a later command.
SMS_LIFETIME = timedelta(minutes=10)
# Few enough that a stop's SMS never finds a long queue at the gateway.
MOST_SMS_IN_OUTBOX = 50
# Between two firmware commands, the version is asked for three times.
TRIES_PER_UPDATE = 4
CALM_AFTER = timedelta(minutes=5)
HELD_FOR = timedelta(seconds=15)


def imeis_due(since: datetime | None, until: datetime) -> set[str]:
    due = turns.under_way().filter(due_at__lte=until)
    if since:
        due = due.filter(due_at__gt=since)
    return set(due.values_list("device__imei", flat=True))


@transaction.atomic
def lease(imeis: Collection[str]) -> list[Command]:
    """If this process dies before sending, the commands simply fall due again."""
    now = timezone.now()
    due = turns.under_way().filter(device__imei__in=imeis, due_at__lte=now)
    commands = _take(due, "due_at", now, len(imeis))
    by_try = defaultdict(list)
    for command in commands:
        by_try[command.link_attempts].append(command.pk)
        command.text = _text(command, command.link_attempts)
    for tries, ids in by_try.items():
        again_at, is_last = now + LINK_PAUSES[tries], tries + 1 == len(LINK_PAUSES)
        rows = Command.objects.filter(pk__in=ids)
        rows.update(
            link_attempts=tries + 1,
            tried_at=Coalesce("tried_at", now),
            due_at=None if is_last else again_at,
            expires_at=Least("expires_at", again_at) if is_last else F("expires_at"),
        )
        if tries == 0:
            sms_from = now + turns.LINK_GOES_FIRST_FOR
            rows.filter(sms_due_at__lt=sms_from).update(sms_due_at=sms_from)
    return commands


@transaction.atomic
def send_due_sms() -> None:
    now = timezone.now()
    waiting = Message.objects.filter(
        state=Message.State.PENDING, purpose="sms.command", subject__startswith=SUBJECT_PREFIX
    )
    room = max(0, MOST_SMS_IN_OUTBOX - waiting.filter(urgent=False).count())
    due = turns.under_way().filter(sms_due_at__lte=now).order_by("sms_due_at")
    # A command for a few devices does not queue behind a dispatch to thousands.
    small = Dispatch.objects.filter(device_count__lte=MOST_SMS_IN_OUTBOX, expires_at__gt=now)
    for commands in (due.filter(dispatch__in=list(small.values_list("pk", flat=True))), due):
        for command in _take(commands, "sms_due_at", now, room):
            _text_device(command, now)
            room -= 1


def _text_device(command: Command, now: datetime) -> None:
    sims, tries = command.device.sim_numbers, command.sms_attempts
    assert command.dispatch
    if command.dispatch.for_test_devices_only and is_anothers(command.device, sims):
        sims = []
    command.sms_due_at = now + SMS_PAUSES[tries] if sims and tries < len(SMS_PAUSES) else None
    if sims:
        # Either profile may be the live one, so they take turns.
        sim, text = sims[tries % len(sims)], _text(command, tries)
        text_device(sim, text, subject=command.subject, lifetime=SMS_LIFETIME, urgent=False)
        command.sms_attempts, command.tried_at = tries + 1, command.tried_at or now
    command.save(update_fields=["sms_due_at", "sms_attempts", "tried_at"])
    if not sims and command.dispatch.route == Dispatch.Route.SMS:
        devices = {command.pk: command.device_id}
        turns.close(devices, Command.State.FAILED, "No SIM number of its own is on record")


def _text(command: Command, tries: int) -> str:
    return command.read_back if command.read_back and tries % TRIES_PER_UPDATE else command.text


def _take(due: QuerySet[Command], clock: str, now: datetime, most: int) -> list[Command]:
    """Locks those that may go now. One that must wait has its `clock` field put back."""
    is_stopping = Exists(delivery.pending_stops().filter(device=OuterRef("device")))
    in_emergency = Q(device__last_panic__heard_at__gt=now - CALM_AFTER)
    live = due.filter(expires_at__gt=now, dispatch__withdrawn_at=None).exclude(
        dispatch__for_test_devices_only=True, device__in_lab_since=None
    )
    commands = list(
        turns.unlocked(live).select_related("device__esim").prefetch_related("dispatch")[:most]
    )
    held = Command.objects.filter(
        is_stopping | (in_emergency & Q(dispatch__waits_out_emergencies=True)),
        pk__in=[command.pk for command in commands],
    )
    held_ids = set(held.values_list("pk", flat=True))
    Command.objects.filter(pk__in=held_ids).update(**{clock: now + HELD_FOR})
    return [command for command in commands if command.pk not in held_ids]


def record_sent(command_ids: Collection[int], transport: Transport) -> None:
    with transaction.atomic():
        # In one order, since ingest may be locking some of these rows to confirm them.
        rows = Command.objects.filter(pk__in=command_ids).order_by("pk")
        list(rows.select_for_update(no_key=True).values_list("pk"))
        delivery.mark_sent(rows, transport)
