"""Numbers alerts and the turns of cases as they commit, so that a plain cursor misses none."""

from collections.abc import Iterator
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import F, Max, Min, Model, Q
from django.utils import timezone

from alerts.common_layer.unread import Unread
from alerts.models import Alert, Step, StopReason
from registry.locks import take_turn
from vlts.models.sharing import FeedEntry

Event = FeedEntry.Event
CLOSED = Step.Kind.CLOSED

READER = "sharing"
MOST_AT_ONCE = 2000
KEPT_FOR = timedelta(days=7)
# Any step shows that a case is open, as one that was taken for a test may turn real later.
EVENTS: dict[str, Event] = {
    Step.Kind.FORWARDED: Event.FORWARDED,
    Step.Kind.HANDED_OVER: Event.FORWARDED,
    CLOSED: Event.CLOSED,
}


def newest_number() -> int:
    newest: int = FeedEntry.objects.aggregate(number=Max("pk", default=0))["number"]
    return newest


@transaction.atomic
def list_news() -> bool:
    """Says whether more may be waiting. Readers call it, so a feed that nobody reads is free."""
    take_turn("alert feed")
    since = timezone.now() - timedelta(hours=settings.FEED_HOURS)
    steps, alerts = _take(Step, Q(at__gte=since)), _take(Alert, Q(first_at__gte=since))
    raised = Alert.objects.filter(pk__in=alerts).order_by("pk").values_list("pk", "raised_at")
    entries = [*_of_steps(steps)]
    entries += [FeedEntry(event=Event.ALERT, subject=pk, at=at) for pk, at in raised]
    if entries:
        for number, entry in enumerate(entries, newest_number() + 1):
            entry.number = number
        FeedEntry.objects.bulk_create(entries)
        oldest = FeedEntry.objects.order_by("pk").values("pk")[: 5 * len(entries)]
        FeedEntry.objects.filter(pk__in=oldest, listed_at__lt=timezone.now() - KEPT_FOR).delete()
    return MOST_AT_ONCE in (len(steps), len(alerts))


def _take(model: type[Model], recent: Q) -> list[int]:
    unread = Unread(model, READER)
    if not unread.spans.exists():
        # The sum keeps the planner from walking the whole table by its ids.
        first = unread.rows.filter(recent).aggregate(id=Min(F("pk") + 0))["id"]
        unread.start_at(first or unread.rows.aggregate(id=Max("pk", default=0))["id"] + 1)
    if ids := unread.take(MOST_AT_ONCE):
        unread.forget_dead_holes()
    return ids


def _of_steps(ids: list[int]) -> Iterator[FeedEntry]:
    """A case that is known to be a test is left out, unless its opening has been listed."""
    steps = list(Step.objects.filter(pk__in=ids).select_related("emergency").order_by("pk"))
    known = FeedEntry.objects.exclude(event=Event.ALERT)
    cases = {step.emergency_id for step in steps}
    listed = set(known.filter(subject__in=cases).values_list("subject", "event"))
    for step in steps:
        case = step.emergency
        is_test = case.test_of_id or case.stop_reason == StopReason.TEST
        is_afterthought = case.closed_at and step.at > case.closed_at and step.kind != CLOSED
        if is_afterthought or (is_test and (case.pk, Event.OPENED) not in listed):
            continue
        for event, at in ((Event.OPENED, case.opened_at), (EVENTS.get(step.kind), step.at)):
            if event and (case.pk, event) not in listed:
                listed.add((case.pk, event))
                yield FeedEntry(event=event, subject=case.pk, at=at)
