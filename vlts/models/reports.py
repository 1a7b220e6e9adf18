"""Runs and schedules of reports."""

from typing import Any

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from ersslink.models import Message
from registry.models import User
from registry.uploads import StoredUnder


class FileFormat(models.TextChoices):
    CSV = "csv", "CSV"
    XLSX = "xlsx", "XLSX"
    PDF = "pdf", "PDF"


class Order(models.Model):
    """A user's request for a report as a file."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    report = models.CharField(max_length=40)
    filters = models.JSONField(default=dict)
    file_format = models.CharField(max_length=4, choices=FileFormat)
    language = models.CharField(max_length=10)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.report} as {self.get_file_format_display()}"


class ReportSchedule(Order):
    class Every(models.TextChoices):
        DAY = "day", _("Every day")
        WEEK = "week", _("Every Monday")
        MONTH = "month", _("On the 1st of each month")

    every = models.CharField(max_length=5, choices=Every)
    due_at = models.DateTimeField(db_index=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["user", "report", "filters", "file_format", "every"],
                name="each_report_schedule_once",
            )
        ]


def rights_of(user: User) -> list[Any]:
    """All that decides what a report shows this user."""
    parties = [user.manufacturer_id, user.dealer_id, user.owner_id]
    return [user.is_active, user.role, user.statewide, sorted(user.office_ids), *parties]


class RunQuerySet(models.QuerySet["ReportRun"]):
    def visible_to(self, user: User) -> "RunQuerySet":
        """A file is its user's alone, and only while their rights are those that it shows."""
        return self.filter(user=user, rights=rights_of(user), expires_at__gt=timezone.now())

    def unfinished(self) -> "RunQuerySet":
        return self.filter(state__in=(ReportRun.State.WAITING, ReportRun.State.RUNNING))


class ReportRun(Order):
    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting")
        RUNNING = "running", _("Being made")
        READY = "ready", _("Ready")
        FAILED = "failed", _("Failed")

    rights = models.JSONField()
    is_scheduled = models.BooleanField(default=False)
    state = models.CharField(max_length=7, choices=State, default=State.WAITING, db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    rows_done = models.PositiveBigIntegerField(default=0)
    row_count = models.PositiveBigIntegerField(null=True)
    problem = models.CharField(max_length=300, blank=True)
    file = models.FileField(upload_to=StoredUnder("reports"), blank=True)
    expires_at = models.DateTimeField(db_index=True)
    mail = models.ForeignKey(Message, models.SET_NULL, null=True, related_name="+")

    objects = RunQuerySet.as_manager()

    def get_absolute_url(self) -> str:
        return reverse("report-run", args=[self.pk])

    @property
    def is_busy(self) -> bool:
        return self.state in (self.State.WAITING, self.State.RUNNING)


class DashboardPart(models.Model):
    """Figures of a large fleet, as they were last worked out for one jurisdiction."""

    name = models.CharField(max_length=10)
    # The offices' ids, or "all".
    jurisdiction = models.TextField()
    figures = models.JSONField(null=True)
    asked_at = models.DateTimeField(default=timezone.now)
    due_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["name", "jurisdiction"], name="each_dashboard_part_once"
            )
        ]

    def __str__(self) -> str:
        return f"{self.name} of {self.jurisdiction}"
