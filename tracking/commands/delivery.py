"""Gets a stop to its device: over its own link if an ingest process holds one, else by SMS."""

from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import F, QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.module_loading import import_string

from ersslink.models import Message
from ersslink.sms.outgoing import text_device
from tracking.models import Command, Transport
from tracking.models.commands import UNDER_WAY

REPEAT_ON_LINK = timedelta(seconds=10)
# A socket can be dead without our knowing, so an unconfirmed command goes by SMS as well.
SMS_AFTER_LINK = timedelta(minutes=1)
FIRST_SMS_PAUSE = timedelta(minutes=1)
LONGEST_SMS_PAUSE = timedelta(minutes=30)
# An SMS that the network holds for longer could end an emergency that starts later.
STOP_SMS_LIFETIME = timedelta(minutes=1)
MOST_SMS_PER_SWEEP = 100


def pending_stops() -> QuerySet[Command]:
    return Command.objects.filter(UNDER_WAY, kind=Command.Kind.STOP_EMERGENCY)


def imeis_being_stopped() -> dict[str, bool]:
    """For each, whether its stop is due over a socket."""
    now = timezone.now()
    rows = pending_stops().order_by("-due_at").values_list("device__imei", "due_at")
    return {imei: bool(due_at and due_at <= now) for imei, due_at in rows}


def lease_next(imei: str, *, even_if_just_sent: bool = False) -> Command | None:
    """If this process dies before sending, the stop simply falls due again."""
    now = timezone.now()
    due = pending_stops() if even_if_just_sent else pending_stops().filter(due_at__lte=now)
    command = due.filter(device__imei=imei).order_by("pk").first()
    if command is None:
        return None
    lease = {
        "due_at": now + REPEAT_ON_LINK,
        "link_attempts": F("link_attempts") + 1,
        "tried_at": Coalesce("tried_at", now),
    }
    if command.link_attempts == 0 and command.sms_due_at:
        lease["sms_due_at"] = max(command.sms_due_at, now + SMS_AFTER_LINK)
    return command if due.filter(pk=command.pk).update(**lease) else None


@transaction.atomic
def record_sent(command_id: int, transport: Transport) -> None:
    command = Command.objects.get(pk=command_id)
    # The listener goes first: it locks its own row, as whoever withdraws a command does.
    if listener := settings.COMMAND_LISTENERS.get(command.kind):
        import_string(listener)(command, transport)
    mark_sent(Command.objects.filter(pk=command_id), transport)


def mark_sent(rows: QuerySet[Command], transport: Transport) -> None:
    rows.update(sent_by=transport, sent_at=Coalesce("sent_at", timezone.now()))
    rows.filter(state=Command.State.QUEUED).update(state=Command.State.SENT)


@transaction.atomic
def send_due_sms() -> None:
    now = timezone.now()
    due = pending_stops().filter(sms_due_at__lte=now).select_related("device__esim")
    locked = due.select_for_update(of=["self"], skip_locked=True).order_by("sms_due_at")
    for command in locked[:MOST_SMS_PER_SWEEP]:
        if sims := command.device.sim_numbers:
            # Either profile may be the live one, so they take turns.
            sim = sims[command.sms_attempts % len(sims)]
            text_device(
                sim, command.text, subject=command.subject, lifetime=STOP_SMS_LIFETIME, urgent=True
            )
        pause = FIRST_SMS_PAUSE * 2 ** min(command.sms_attempts // 2, 10)
        command.sms_due_at = now + min(pause, LONGEST_SMS_PAUSE)
        command.sms_attempts += 1
        command.tried_at = command.tried_at or now
        command.save(update_fields=["sms_due_at", "sms_attempts", "tried_at"])


def on_sms_outcome(message: Message) -> None:
    if message.state == Message.State.DELIVERED:
        record_sent(int(message.subject.partition(":")[2]), Transport.SMS)
