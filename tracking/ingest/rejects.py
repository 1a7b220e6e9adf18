"""Keeps a bounded sample of refused frames for an admin. The journal has them all."""

from collections import Counter
from collections.abc import Iterable

from django.db.models import Case, CharField, F, Func, Value, When, Window
from django.db.models.functions import RowNumber

from tracking.ingest.arrivals import Arrival
from tracking.models import RejectedFrame

MOST_PER_SENDER = 50
MOST_PER_BATCH = 500
MOST_IN_ALL = 10_000
LONGEST_KEPT_BYTES = 4096


def keep_rejected(refused: Iterable[tuple[Arrival, str, str]]) -> None:
    """Takes each arrival with its IMEI, if any, and the reason."""
    seen: Counter[str] = Counter()
    rows: list[RejectedFrame] = []
    for arrival, imei, reason in refused:
        sender = imei or arrival.host
        seen[sender] += 1
        if seen[sender] <= MOST_PER_SENDER and len(rows) < MOST_PER_BATCH:
            rows.append(
                RejectedFrame(
                    received_at=arrival.received_at,
                    transport=arrival.transport,
                    peer=arrival.peer,
                    imei=imei,
                    reason=reason[:200],
                    raw=arrival.raw[:LONGEST_KEPT_BYTES],
                )
            )
    RejectedFrame.objects.bulk_create(rows)


def trim_rejected() -> None:
    """Trims by sender first, so that one noisy device cannot push the others out."""
    frames = RejectedFrame.objects.all()
    host = Func("peer", Value(":[0-9]+$"), Value(""), function="regexp_replace")
    sender = Case(When(imei="", then=host), default=F("imei"), output_field=CharField())
    ranked = frames.annotate(rank=Window(RowNumber(), partition_by=sender, order_by="-id"))
    frames.filter(pk__in=ranked.filter(rank__gt=MOST_PER_SENDER).values("pk")).delete()
    frames.filter(pk__in=frames.order_by("-id").values("pk")[MOST_IN_ALL:]).delete()
