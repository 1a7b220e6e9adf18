"""Links that share a vehicle's live position."""

from datetime import datetime, timedelta

from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from registry.aftercare.owning import owned_by
from registry.models import Role, User, Vehicle

LONGEST_LABEL = 60


class ShareQuerySet(models.QuerySet["Share"]):
    def standing(self) -> "ShareQuerySet":
        """Those whose maker can still sign in, and has owned the vehicle ever since."""
        return self.filter(
            Q(vehicle__owned_since=None) | Q(vehicle__owned_since__lte=F("made_at")),
            made_by__is_active=True,
            made_by__role=Role.OWNER,
            made_by__owner=F("vehicle__owner"),
        )

    def live(self) -> "ShareQuerySet":
        return self.standing().filter(revoked_at=None, expires_at__gt=timezone.now())

    def visible_to(self, user: User) -> "ShareQuerySet":
        return self.standing().filter(vehicle__in=owned_by(user))


class Share(models.Model):
    """Only a digest of the link's secret is kept, so a copy of the database opens no link."""

    vehicle = models.ForeignKey(Vehicle, models.PROTECT, related_name="shares")
    label = models.CharField(max_length=LONGEST_LABEL)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    made_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()
    # In IST. Hours that end before they start run through midnight.
    daily_from = models.TimeField(null=True, blank=True)
    daily_until = models.TimeField(null=True, blank=True)
    revoked_at = models.DateTimeField(null=True, blank=True)

    objects = ShareQuerySet.as_manager()

    def __str__(self) -> str:
        return self.label

    @property
    def has_ended(self) -> bool:
        return self.revoked_at is not None or self.expires_at <= timezone.now()

    def latest_hours(self) -> tuple[datetime, datetime] | None:
        """When its daily hours last began, and when they end. None if it has no such hours."""
        if self.daily_from is None or self.daily_until is None:
            return None
        now, day = timezone.localtime(), timedelta(days=1)
        start = datetime.combine(now.date(), self.daily_from, now.tzinfo)
        start -= day * (start > now)
        end = datetime.combine(start.date(), self.daily_until, now.tzinfo)
        return start, end + day * (end <= start)
