"""A case's record as it stood at one moment, read a few rows at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import Max, QuerySet
from django.utils import timezone

from alerts.models import CaseFrame, Emergency, Step
from alerts.models.record import ErssCallback
from ersslink.models import Message
from registry.models import User

CALLS = (Step.Kind.CALL_ANSWERED, Step.Kind.CALL_UNANSWERED)
# A row may hold a frame of 80 KiB.
ROWS_AT_A_TIME = 250


@dataclass(frozen=True)
class Snapshot:
    case: Emergency
    made_at: datetime
    made_by: User
    purpose: str
    steps: QuerySet[Step]
    frames: QuerySet[CaseFrame]
    sent: QuerySet[Message]
    callbacks: QuerySet[ErssCallback]

    @classmethod
    def of(cls, case: Emergency, user: User, purpose: str) -> "Snapshot":
        """An open case grows while its files are written, and they must agree with each other."""
        records = (
            case.timeline.all(),
            case.frames.all(),
            Message.objects.filter(subject=case.subject, link="erss"),
            case.callbacks.all(),
        )
        return cls(case, timezone.now(), user, purpose, *map(_so_far, records))

    @property
    def calls(self) -> QuerySet[Step]:
        return self.steps.filter(kind__in=CALLS)

    @property
    def track(self) -> QuerySet[CaseFrame]:
        return self.frames.order_by("time", "pk")

    @property
    def raw_frames(self) -> QuerySet[CaseFrame]:
        return self.frames.exclude(raw=None).order_by("received_at", "pk")


def _so_far(rows: QuerySet[Any]) -> QuerySet[Any]:
    return rows.filter(pk__lte=rows.aggregate(last=Max("pk"))["last"] or 0).order_by("pk")


def streamed(rows: QuerySet[Any], *fields: str) -> Iterator[Any]:
    return rows.values_list(*fields, named=True).iterator(ROWS_AT_A_TIME)
