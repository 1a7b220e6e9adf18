"""Each part of the centre in plain words: how it is, since when, and what to do."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from vlts.models.operations import IngestReport, Pulse
from vlts.operations.alarm import PATIENCE
from vlts.operations.figures import Figures, Trial, Waiting, read_figures
from vlts.operations.pulses import SILENT_AFTER
from vlts.runtime.preflight import valkey_answers

LONGEST_INGEST_LAG_S = 60
LONGEST_WAIT = timedelta(minutes=15)
LONGEST_URGENT_WAIT = timedelta(minutes=1)


class State(models.TextChoices):
    WORKING = "working", gettext_lazy("Working")
    DOUBTFUL = "doubtful", gettext_lazy("Needs watching")
    DOWN = "down", gettext_lazy("Not working")
    UNTESTED = "untested", gettext_lazy("Configured")
    NOT_CONFIGURED = "not_configured", gettext_lazy("Not configured")


@dataclass(frozen=True)
class Part:
    name: str
    state: State
    detail: str = ""
    since: datetime | None = None
    advice: str = ""


def read_status() -> list[Part]:
    figures = read_figures()
    return [
        *_synthetic_panics(figures),
        *_receivers(figures.ingests),
        Part(_("Database"), State.WORKING, _("This page was read from it.")),
        _valkey(figures),
        *_processes(figures),
        _summaries(figures.unsummarised_since),
        *_links(figures),
    ]


def _synthetic_panics(figures: Figures) -> Iterator[Part]:
    if not figures.trials:
        advice = _("Have the administrator check the workers, and their VLTS_INGEST_ADDRESSES.")
        since = figures.alarm.failing_since if figures.alarm else None
        yield Part(_("Test panic"), State.DOWN, _("None has been sent lately."), since, advice)
    for trial in figures.trials:
        yield _synthetic_panic(trial, figures)


def _synthetic_panic(trial: Trial, figures: Figures) -> Part:
    name = _("Test panic to %(address)s") % {"address": trial.address}
    last, passed, alarm = trial.last, trial.last_pass, figures.alarm
    overdue_before = timezone.now() - PATIENCE
    is_overdue = not passed or passed.sent_at < overdue_before
    if passed and last == passed and not is_overdue:
        detail = _("The last one opened a case in %(delay).2f s.") % {"delay": passed.delay_s}
        return Part(name, State.WORKING, detail)
    detail = _("None has been sent lately.")
    if last and last.sent_at >= overdue_before:
        detail = f"{last.get_fault_display()}."
    if alarm and is_overdue:
        advice = _("Real panics may be missed. Call the administrator now, and warn ERSS by phone.")
        return Part(name, State.DOWN, detail, alarm.failing_since, advice)
    advice = _("It is tried every ten seconds. The alarm sounds if this goes on.")
    return Part(name, State.DOUBTFUL, detail, passed.sent_at if passed else None, advice)


def _receivers(reports: list[IngestReport]) -> Iterator[Part]:
    advice = _("Have the administrator start ingest, and read its log.")
    if not reports:
        yield Part(_("Receiver"), State.DOWN, _("None has reported yet."), advice=advice)
    for report in reports:
        name = _("Receiver %(name)s") % {"name": report}
        if timezone.now() - report.seen_at > SILENT_AFTER:
            detail = _("It is silent, and its trackers may not be heard.")
            yield Part(name, State.DOWN, detail, report.seen_at, advice)
        else:
            yield _running_receiver(name, report)


def _running_receiver(name: str, report: IngestReport) -> Part:
    if report.unwritable_since:
        detail = _("It cannot write its journal, so it confirms nothing to trackers.")
        advice = _("Have the administrator free or replace its disk.")
        return Part(name, State.DOWN, detail, report.unwritable_since, advice)
    if report.lag_s > LONGEST_INGEST_LAG_S:
        detail = _("Positions are being stored late. Panics go ahead of them.")
        advice = _("Tell the administrator if it does not catch up.")
        since = report.seen_at - timedelta(seconds=report.lag_s)
        return Part(name, State.DOUBTFUL, detail, since, advice)
    detail = ngettext("%(count)d open connection.", "%(count)d open connections.", report.sockets)
    return Part(name, State.WORKING, detail % {"count": report.sockets}, report.started_at)


def _valkey(figures: Figures) -> Part:
    name = _("Live updates (Valkey)")
    if valkey_answers(settings.VALKEY_URL):
        return Part(name, State.WORKING, _("It tells screens and workers of news."))
    beat = figures.pulses.get(Pulse.Of.BEAT)
    detail = _("Panics show a few seconds late, and messages to ERSS and SMS may wait.")
    advice = _("Hand cases to ERSS by phone. Have the administrator start Valkey.")
    return Part(name, State.DOWN, detail, beat.seen_at if beat else None, advice)


def _processes(figures: Figures) -> Iterator[Part]:
    for key, name, duty in [
        (Pulse.Of.WEB, _("Web"), _("It serves pages and the control room.")),
        (Pulse.Of.BEAT, _("Scheduler"), _("It gives the workers their timed jobs.")),
        (
            Pulse.Of.EMERGENCY_WORKER,
            _("Emergency worker"),
            _("It forwards to ERSS, texts about panics and escalates cases."),
        ),
        (Pulse.Of.ROUTINE_WORKER, _("Routine worker"), _("It makes reports and sends reminders.")),
    ]:
        pulse = figures.pulses.get(key)
        if pulse and timezone.now() - pulse.seen_at <= SILENT_AFTER:
            yield Part(name, State.WORKING, duty, pulse.since)
        else:
            advice = _("Have the administrator start it. Workers need Valkey and the scheduler.")
            yield Part(name, State.DOWN, duty, pulse.seen_at if pulse else None, advice)


def _summaries(waiting_since: datetime | None) -> Part:
    name = _("Daily summaries")
    if waiting_since and timezone.now() - waiting_since > LONGEST_WAIT:
        detail = _("Distances and trips in reports are out of date.")
        advice = _("Have the administrator check the routine worker.")
        return Part(name, State.DOUBTFUL, detail, waiting_since, advice)
    return Part(name, State.WORKING, _("They are up to date."))


def _links(figures: Figures) -> Iterator[Part]:
    by_phone = _("Pass on what is urgent by phone, and tell the administrator.")
    for name, is_set, links, urgent_advice in [
        (_("ERSS (112)"), settings.ERSS_URL, ["erss"], by_phone),
        (_("SMS gateway"), settings.SMS_URL, ["sms"], by_phone),
        (_("Mail"), settings.EMAIL_HOST, ["email", "report_mail"], ""),
        (_("Publishing to VAHAN"), settings.VAHAN_PUBLISH_URL, ["vahan"], ""),
        (_("Common layer"), settings.COMMON_LAYER_ALERTS_URL, ["common_layer"], ""),
        (_("Webhooks"), settings.WEBHOOK_HOSTS, ["webhook"], ""),
        (_("VAHAN look-ups"), settings.VAHAN_URL, [], ""),
        (_("SIM provider"), settings.M2M_URL, [], ""),
    ]:
        if not is_set:
            detail = _("Nothing goes over this link.")
            yield Part(name, State.NOT_CONFIGURED, detail, advice=urgent_advice)
        elif not links:
            yield Part(name, State.UNTESTED, _("It is asked only when needed."))
        else:
            queues = [figures.outbox[link] for link in links]
            since = min((queue.since for queue in queues if queue.since), default=None)
            yield _link(name, Waiting(sum(queue.count for queue in queues), since), urgent_advice)


def _link(name: str, waiting: Waiting, urgent_advice: str) -> Part:
    if not waiting.since:
        return Part(name, State.WORKING, _("No message is waiting."))
    detail = ngettext(
        "%(count)d message is waiting.", "%(count)d messages are waiting.", waiting.count
    ) % {"count": waiting.count}
    if timezone.now() - waiting.since <= (LONGEST_URGENT_WAIT if urgent_advice else LONGEST_WAIT):
        return Part(name, State.WORKING, detail)
    advice = urgent_advice or _("The administrator finds the reason under Outgoing messages.")
    return Part(name, State.DOUBTFUL, detail, waiting.since, advice)
