"""Making and revoking share links, and what a link's holder may see."""

import secrets
from dataclasses import dataclass
from datetime import time, timedelta
from enum import StrEnum

from auditlog.models import LogEntry
from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.aftercare.owning import lock_own
from registry.models import ApiToken, User
from tracking.live.markers import marker_for
from tracking.models import LatestPosition
from tracking.models.shares import Share

MOST_LIVE = 20


class Duration(models.IntegerChoices):
    HOUR = 1, _("1 hour")
    SHIFT = 8, _("8 hours")
    DAY = 24, _("1 day")
    WEEK = 7 * 24, _("1 week")
    MONTH = 30 * 24, _("30 days")
    HALF_YEAR = 183 * 24, _("6 months")
    YEAR = 365 * 24, _("A school year (12 months)")


class State(StrEnum):
    LIVE = "live"
    OUTSIDE_HOURS = "outside_hours"
    EXPIRED = "expired"
    # Revoked, lost with the vehicle or its maker, or never made. A holder is not told which.
    GONE = "gone"


@dataclass(frozen=True)
class Glimpse:
    """All that a link shows."""

    state: State
    vehicle: str | None = None
    position: LatestPosition | None = None
    daily_from: time | None = None
    daily_until: time | None = None

    @property
    def status(self) -> int:
        return {State.EXPIRED: 410, State.GONE: 404}.get(self.state, 200)


@transaction.atomic
def make_share(
    vehicle_id: int,
    *,
    user: User,
    label: str,
    hours: int,
    daily_from: time | None = None,
    daily_until: time | None = None,
) -> tuple[Share, str]:
    """Also returns the link, which can never be read again."""
    vehicle = lock_own(vehicle_id, user)
    if (daily_from is None) != (daily_until is None):
        raise ValidationError(_("Give both daily times, or neither."))
    if daily_from is not None and daily_from == daily_until:
        raise ValidationError(_("The two daily times are the same. For all day, leave both empty."))
    if Share.objects.live().filter(vehicle=vehicle).count() >= MOST_LIVE:
        refusal = _("A vehicle can have %(most)s links at a time. Revoke one first.")
        raise ValidationError(refusal, params={"most": MOST_LIVE})
    secret = secrets.token_hex(16)
    share = vehicle.shares.create(
        label=" ".join(label.split()),
        digest=ApiToken.digest_of(secret),
        made_by=user,
        expires_at=timezone.now() + timedelta(hours=Duration(hours)),
        daily_from=daily_from,
        daily_until=daily_until,
    )
    _audit(share, user, "made")
    return share, settings.PUBLIC_URL + reverse("shared", args=[secret])


@transaction.atomic
def revoke_share(share_id: int, *, user: User) -> None:
    """The link stops at once, and for good."""
    share = get_object_or_404(Share.objects.visible_to(user), pk=share_id)
    if Share.objects.filter(pk=share.pk, revoked_at=None).update(revoked_at=timezone.now()):
        _audit(share, user, "revoked")


def glimpse_by(secret: str) -> Glimpse:
    """One query, and nothing cached, so that a link's end holds from the very next look."""
    found = Share.objects.standing().filter(digest=ApiToken.digest_of(secret), revoked_at=None)
    share = found.select_related("vehicle__position", "made_by").first()
    if share is None:
        return Glimpse(State.GONE)
    if share.has_ended:
        return Glimpse(State.EXPIRED)
    state, position = State.LIVE, marker_for(share.vehicle, share.made_by)
    if hours := share.latest_hours():
        start, end = hours
        if timezone.now() >= end:
            state, position = State.OUTSIDE_HOURS, None
        # An older fix would tell where the vehicle was outside the hours.
        elif position and position.time < start:
            position = None
    return Glimpse(state, share.vehicle.number, position, share.daily_from, share.daily_until)


def _audit(share: Share, user: User, event: str) -> None:
    changes = {"share link": ["", f"{event}: {share.label}"]}
    LogEntry.objects.log_create(
        share.vehicle, action=LogEntry.Action.UPDATE, changes=changes, actor=user
    )
