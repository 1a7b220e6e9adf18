"""What the metrics and the status page both read. No query here grows with the fleet."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import Count, Min, Q

from alerts.models import Emergency
from ersslink.models import Message
from tracking.models import BatchCursor, PositionBatch
from tracking.summaries.following import JOB as SUMMARIES
from vlts.models.operations import Drill, IngestReport, Pulse, SiteAlarm
from vlts.operations.alarm import addresses_tried, last_pass, last_result, open_alarm

FORGET_INGEST_AFTER = timedelta(days=1)


@dataclass(frozen=True)
class Waiting:
    count: int = 0
    since: datetime | None = None


@dataclass(frozen=True)
class Trial:
    address: str
    last: Drill | None
    last_pass: Drill | None


@dataclass(frozen=True)
class Figures:
    ingests: list[IngestReport]
    pulses: dict[str, Pulse]
    open_cases: int
    unattended: Waiting
    outbox: dict[str, Waiting]
    unsummarised_since: datetime | None
    trials: list[Trial]
    alarm: SiteAlarm | None


def read_figures() -> Figures:
    alarming = Q(alarming=True)
    real_cases = Emergency.objects.unclosed().filter(test_of=None)
    cases = real_cases.aggregate(
        open=Count("pk"), count=Count("pk", alarming), since=Min("opened_at", filter=alarming)
    )
    pending = Message.objects.filter(state=Message.State.PENDING).values_list("link")
    links = pending.annotate(Count("pk"), Min("created_at"))
    cursor = BatchCursor.objects.filter(job=SUMMARIES).first()
    unread = PositionBatch.objects.filter(pk__gt=cursor.batch_id if cursor else 0).order_by("pk")
    addresses = addresses_tried() or settings.INGEST_ADDRESSES
    return Figures(
        ingests=list(IngestReport.objects.order_by("host", "journal")),
        pulses=Pulse.objects.in_bulk(),
        open_cases=cases["open"],
        unattended=Waiting(cases["count"], cases["since"]),
        outbox=dict.fromkeys(settings.OUTBOX_TRANSPORTS, Waiting())
        | {link: Waiting(count, since) for link, count, since in links},
        unsummarised_since=unread.values_list("stored_at", flat=True).first(),
        trials=[Trial(at, last_result(at), last_pass(at)) for at in addresses],
        alarm=open_alarm(),
    )
