"""Raises the alarm when the synthetic panic has not passed for a while, whatever the reason.

Web, ingest and the emergency worker all judge this, since any of them may be what has failed.
"""

import logging
import threading
from datetime import timedelta
from functools import partial

from django.db import transaction
from django.utils import timezone

from ersslink import outbox
from ersslink.sms.outgoing import text_person
from ersslink.sms.wording import compose
from registry.locks import take_turn
from registry.models import Role, User
from vlts.models.operations import Drill, Pulse, SiteAlarm
from vlts.operations.pulses import aside, note_pulse

logger = logging.getLogger(__name__)

# The usual minute between passes, one whole bad minute, and time for the try after it.
PATIENCE = timedelta(seconds=150)


def open_alarm() -> SiteAlarm | None:
    return SiteAlarm.objects.filter(ended_at=None).first()


def last_pass(address: str) -> Drill | None:
    return Drill.objects.filter(address=address, delay_s__isnull=False).order_by("sent_at").last()


def last_result(address: str) -> Drill | None:
    finished = Drill.objects.filter(address=address).exclude(delay_s=None, fault="")
    return finished.order_by("sent_at").last()


def review() -> None:
    note_pulse(Pulse.Of.WATCH)
    if _change_due():
        with transaction.atomic():
            take_turn("site alarm")
            if alarm := _change_due():
                alarm.save()
                if not alarm.ended_at:
                    _tell_supervisors(alarm)


def addresses_tried() -> list[str]:
    """Those tried lately, so that all processes judge alike, whatever their own settings."""
    lately = Drill.objects.filter(sent_at__gte=timezone.now() - PATIENCE)
    return sorted(set(lately.values_list("address", flat=True)))


def _change_due() -> SiteAlarm | None:
    """The alarm as it should now be saved, if that is a change."""
    now, passes = timezone.now(), {address: last_pass(address) for address in addresses_tried()}
    if alarm := open_alarm():
        alarm.ended_at = now
        all_pass = all(drill and now - drill.sent_at <= PATIENCE for drill in passes.values())
        return alarm if passes and all_pass else None
    in_order = Drill.objects.order_by("sent_at")
    # An address that has never passed counts from its first try.
    marks = [drill or in_order.filter(address=at).first() for at, drill in passes.items()]
    marks = marks or [in_order.filter(delay_s__isnull=False).last()]
    # Time for which nobody was watching does not count: the site has only just started.
    watched_since = Pulse.objects.get(name=Pulse.Of.WATCH).since
    since = max(watched_since, min((m.sent_at for m in marks if m), default=watched_since))
    return SiteAlarm(failing_since=since) if now - since > PATIENCE else None


def _tell_supervisors(alarm: SiteAlarm) -> None:
    logger.error("The synthetic panic is not passing, so real panics may be missed")
    text = compose("site_alarm", when=alarm.failing_since)
    supervisors = User.objects.filter(role=Role.SUPERVISOR, is_active=True).exclude(mobile="")
    messages = [
        text_person(mobile, "site_alarm", text, subject=f"site-alarm:{alarm.pk}", urgent=True)
        for mobile in set(supervisors.values_list("mobile", flat=True))
    ]

    def deliver_from_here() -> None:
        """The workers may be what has failed. The outbox's lease stops a second sending."""
        for message in messages:
            aside(partial(outbox.deliver, message.pk))

    transaction.on_commit(threading.Thread(target=deliver_from_here, daemon=True).start)
