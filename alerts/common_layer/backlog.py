"""What the common layer has yet to accept."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import Count, Max, Min, Sum
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from alerts.common_layer.entries import PUSHED_KINDS
from alerts.common_layer.models import FollowedCase, Push, PushRound
from alerts.common_layer.unread import Unread
from alerts.models import Alert, Emergency, StopReason
from ersslink.common_layer import is_configured
from registry.models import Role, User
from registry.waiting import Waiting

MOST_COUNTED = 20_000
OVERDUE_AFTER = timedelta(hours=2)
TIMES = ("opened_at", "closed_at")


@dataclass(frozen=True)
class Backlog:
    is_configured: bool
    count: int
    # Counting stopped, so there are at least that many.
    is_more: bool
    oldest_at: datetime | None
    last_error: str
    last_accepted_at: datetime | None
    due_at: datetime | None

    @property
    def is_overdue(self) -> bool:
        is_old = self.oldest_at is not None and timezone.now() - self.oldest_at > OVERDUE_AFTER
        return is_old or bool(self.last_error)


def backlog() -> Backlog:
    alerts = Alert.objects.filter(Unread(Alert).condition(), kind__in=PUSHED_KINDS).order_by("pk")
    unread = alerts[:MOST_COUNTED].aggregate(count=Count("*"), oldest=Min("raised_at"))
    unaccepted = Push.objects.filter(accepted_at=None)
    sent = unaccepted.aggregate(objects=Sum("count", default=0), oldest=Min("oldest_at"))
    errors = unaccepted.exclude(message__last_error="").order_by("-pk")
    of_cases = _news_of_cases()
    return Backlog(
        is_configured=is_configured(),
        count=unread["count"] + sent["objects"] + len(of_cases),
        is_more=unread["count"] == MOST_COUNTED or len(of_cases) >= MOST_COUNTED,
        oldest_at=min(filter(None, [unread["oldest"], sent["oldest"], *of_cases]), default=None),
        last_error=errors.values_list("message__last_error", flat=True).first() or "",
        last_accepted_at=Push.objects.aggregate(at=Max("accepted_at"))["at"],
        due_at=PushRound.objects.values_list("due_at", flat=True).first(),
    )


def _news_of_cases() -> list[datetime]:
    """When each unsent on or off came about."""
    real = Emergency.objects.filter(test_of=None, vehicle__is_visiting=False)
    real = real.exclude(stop_reason=StopReason.TEST)
    unsent = FollowedCase.objects.filter(is_on_sent=False).values("case")
    spans = [
        *real.filter(Unread(Emergency).condition()).values_list(*TIMES)[:MOST_COUNTED],
        *real.filter(pk__in=unsent).values_list(*TIMES),
    ]
    ends = FollowedCase.objects.filter(is_on_sent=True).values_list("case__closed_at")
    return [moment for moments in [*spans, *ends] for moment in moments if moment]


def waiting_for(user: User) -> list[Waiting]:
    if user.role != Role.ADMIN:
        return []
    found, url = backlog(), reverse("admin:alerts_push_changelist")
    if not found.is_configured:
        return [Waiting(found.count, _("alerts for a common layer that is not configured"), url)]
    count = found.count if found.is_overdue else 0
    return [Waiting(count, _("alerts that the common layer has not accepted"), url, True)]
