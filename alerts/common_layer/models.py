"""The push's own bookkeeping. It never writes to an alert or a case."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from alerts.models.emergencies import Emergency
from ersslink.models import Message


class PushRound(models.Model):
    """The one row that says when the next push is due, and how far the present one reaches."""

    due_at = models.DateTimeField(default=timezone.now)
    started_at = models.DateTimeField(default=timezone.now)
    is_running = models.BooleanField(default=False)
    last_alert_id = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return f"Push due at {self.due_at}"


class UnreadSpan(models.Model):
    """Ids of a table that the push has not read: its end, and each hole that may yet fill."""

    table = models.CharField(max_length=40)
    first_id = models.BigIntegerField()
    last_id = models.BigIntegerField()
    noted_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["table", "first_id"], name="spans_in_order")]

    def __str__(self) -> str:
        return f"{self.table} {self.first_id} to {self.last_id}"


class FollowedCase(models.Model):
    """A case that was still open when it was read."""

    case = models.OneToOneField(Emergency, models.CASCADE, primary_key=True, related_name="+")
    is_on_sent = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"Case {self.case_id}"


class Push(models.Model):
    """One request. It outlives its message, which is bulky."""

    created_at = models.DateTimeField(_("made"), default=timezone.now)
    service = models.CharField(_("service"), max_length=8)
    count = models.PositiveSmallIntegerField(_("objects"))
    # When the oldest of them became known here.
    oldest_at = models.DateTimeField()
    message = models.OneToOneField(
        Message, models.SET_NULL, null=True, blank=True, related_name="+"
    )
    accepted_at = models.DateTimeField(_("accepted"), null=True, blank=True, db_index=True)

    class Meta:
        verbose_name = _("common layer push")
        verbose_name_plural = _("common layer pushes")

    def __str__(self) -> str:
        return f"{self.count} {self.service}"
