"""Each device's queue: one command at a time, in order, until it is finished.

Ingest and the sweeps work on the same rows, so whatever can be done later skips a locked row.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping
from contextlib import suppress
from datetime import datetime, timedelta

from django.db import IntegrityError, transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from ersslink import outbox
from ersslink.models import Message
from tracking.commands.refusal import Refused
from tracking.commands.wording import word
from tracking.models import Command, DeviceProfile, Transport
from tracking.models.commands import SUBJECT_PREFIX, UNDER_WAY, Dispatch

ROWS_PER_STEP = 5000
# Finishing a command starts the next. This second look only mends a lost race.
LOOK_AGAIN_AFTER = timedelta(minutes=15)
LINK_GOES_FIRST_FOR = timedelta(minutes=2)


def unfinished() -> QuerySet[Command]:
    """Stops are not among these: they wait for nothing, and only their case ends them."""
    return Command.objects.filter(state__in=Command.UNFINISHED, dispatch__isnull=False)


def under_way() -> QuerySet[Command]:
    return Command.objects.filter(UNDER_WAY, dispatch__isnull=False)


def unlocked(commands: QuerySet[Command]) -> QuerySet[Command]:
    return commands.select_for_update(of=["self"], no_key=True, skip_locked=True)


def advance() -> None:
    overdue = unfinished().filter(expires_at__lte=timezone.now())
    withdrawn = Dispatch.objects.filter(withdrawn_at__isnull=False, expires_at__gt=timezone.now())
    for dispatch in withdrawn.select_related("withdrawn_by"):
        end_withdrawn(dispatch)
    for_tests = Dispatch.objects.filter(for_test_devices_only=True, expires_at__gt=timezone.now())
    left_lab = unfinished().filter(dispatch__in=for_tests, device__in_lab_since=None)
    end(left_lab, Command.State.WITHDRAWN, "It is no longer a test device")
    end(overdue.filter(tried_at=None), Command.State.EXPIRED, "The device was never reached")
    end(overdue.exclude(tried_at=None), Command.State.EXPIRED, "The device did not confirm it")
    _start_waiting()


def end_withdrawn(dispatch: Dispatch) -> None:
    # Those with an SMS in the outbox go first. The rest can no longer be leased.
    commands = unfinished().filter(dispatch=dispatch).order_by("-sms_attempts")
    end(commands, Command.State.WITHDRAWN, f"Withdrawn by {dispatch.withdrawn_by}")


@transaction.atomic
def end(commands: QuerySet[Command], state: Command.State, outcome: str) -> int:
    """Ends up to a step's worth of unfinished commands, and says how many."""
    rows = list(unlocked(commands).values_list("pk", "device_id")[:ROWS_PER_STEP])
    close(dict(rows), state, outcome)
    return len(rows)


def close(devices: Mapping[int, int], state: Command.State, outcome: str) -> None:
    """`devices` maps the id of each command, which the caller has locked, to its device's."""
    if not devices:
        return
    closing = Command.objects.filter(pk__in=devices.keys())
    closing.update(state=state, outcome=outcome, finished_at=timezone.now())
    texted = closing.filter(sms_attempts__gt=0).values_list("pk", flat=True)
    outbox.withdraw(Message.objects.filter(subject__in=[f"{SUBJECT_PREFIX}{pk}" for pk in texted]))
    start_next(devices.values())


@transaction.atomic
def _start_waiting() -> None:
    now = timezone.now()
    due = Command.objects.filter(state=Command.State.WAITING, due_at__lte=now).order_by("due_at")
    devices = dict(unlocked(due).values_list("pk", "device_id")[:ROWS_PER_STEP])
    start_next(devices.values())
    due.filter(pk__in=devices.keys()).update(due_at=now + LOOK_AGAIN_AFTER)


@transaction.atomic
def start_next(device_ids: Collection[int]) -> None:
    """Words and queues the oldest command of each of these devices that has none under way."""
    now = timezone.now()
    is_busy = Exists(under_way().filter(device=OuterRef("device")))
    waiting = Command.objects.filter(state=Command.State.WAITING)
    lines = waiting.filter(~is_busy, device__in=device_ids).order_by("device_id", "pk")
    heads = list(lines.distinct("device_id").values_list("pk", flat=True))
    alike = defaultdict(list)
    for pk, dispatch_id, model_id, heard_by in unlocked(waiting.filter(pk__in=heads)).values_list(
        "pk", "dispatch_id", "device__model_id", "device__status__transport"
    ):
        alike[dispatch_id, model_id, heard_by].append(pk)
    for (dispatch_id, model_id, heard_by), ids in alike.items():
        dispatch = Dispatch.objects.get(pk=dispatch_id)
        # If another process has just started one for the device, this one keeps waiting.
        with suppress(IntegrityError), transaction.atomic():
            _start(ids, dispatch, DeviceProfile.of(model_id), heard_by, now)


def _start(
    ids: list[int], dispatch: Dispatch, profile: DeviceProfile, heard_by: str, now: datetime
) -> None:
    commands = Command.objects.filter(pk__in=ids)
    try:
        # The profile or the allow-list may have changed while it waited.
        worded = word(dispatch, profile, dispatch.route)
    except Refused as refusal:
        commands.update(state=Command.State.FAILED, outcome=str(refusal)[:300], finished_at=now)
        return
    only_by_sms = dispatch.route == Dispatch.Route.SMS
    sms_due_at = None
    if dispatch.route != Dispatch.Route.LINK and worded.fits_sms:
        sms_due_at = now if only_by_sms or heard_by == Transport.SMS else now + LINK_GOES_FIRST_FOR
    commands.update(
        state=Command.State.QUEUED,
        text=worded.text,
        read_back=worded.read_back,
        due_at=None if only_by_sms else timezone.now(),
        sms_due_at=sms_due_at,
    )
