"""The record of the centre's own health."""

from django.db import models
from django.utils.translation import gettext_lazy as _


class Pulse(models.Model):
    """The last sign of life of one kind of process."""

    class Of(models.TextChoices):
        WEB = "web"
        BEAT = "beat"
        EMERGENCY_WORKER = "worker-emergency"
        ROUTINE_WORKER = "worker-routine"
        # Whichever process last judged the synthetic panic.
        WATCH = "watch"

    name = models.CharField(max_length=20, choices=Of, primary_key=True)
    # When its present unbroken run began.
    since = models.DateTimeField()
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name


class IngestReport(models.Model):
    """What one ingest process last said of itself. Frames are counted from its start."""

    journal = models.UUIDField(primary_key=True)
    host = models.CharField(max_length=64)
    started_at = models.DateTimeField()
    seen_at = models.DateTimeField()
    received = models.BigIntegerField(default=0)
    stored = models.BigIntegerField(default=0)
    refused = models.BigIntegerField(default=0)
    sockets = models.IntegerField(default=0)
    backlog_bytes = models.BigIntegerField(default=0)
    lag_s = models.FloatField(default=0)
    unwritable_since = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"{self.host}/{self.journal.hex[:8]}"


class Fault(models.TextChoices):
    UNREACHABLE = "unreachable", _("The receiver's address did not answer")
    NOT_HEARD = "not_heard", _("The receiver did not take up the panic in time")
    NO_CASE = "no_case", _("No case was opened")
    NO_HINT = "no_hint", _("Word of the case did not get through Valkey")
    NOT_JOURNALLED = "not_journalled", _("The panic was not written to the journal")
    NO_WEB = "no_web", _("No web process was running")
    NO_RECORD = "no_record", _("No record: the site, its database, Valkey or a worker was off")


class Drill(models.Model):
    """One synthetic panic, sent to one address."""

    token = models.CharField(max_length=32, unique=True)
    address = models.CharField(max_length=300)
    sent_at = models.DateTimeField(db_index=True)
    heard_at = models.DateTimeField(null=True)
    opened_at = models.DateTimeField(null=True)
    # It ends with one of these two.
    delay_s = models.FloatField(null=True)
    fault = models.CharField(max_length=14, choices=Fault, blank=True)

    def __str__(self) -> str:
        return f"Synthetic panic {self.pk}"


class SiteAlarm(models.Model):
    """A time for which the synthetic panic did not pass. Supervisors are told once of each."""

    failing_since = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["ended_at"], nulls_distinct=False, name="one_site_alarm"
            )
        ]

    def __str__(self) -> str:
        return f"Alarm {self.pk}"


class Uptime(models.Model):
    """A run of whole minutes in which the centre worked. Whatever lies between two is an outage."""

    start = models.DateTimeField(unique=True)
    end = models.DateTimeField()
    # Of the outage that this run ended.
    earlier_fault = models.CharField(max_length=14, choices=Fault)

    def __str__(self) -> str:
        return f"Up from {self.start} to {self.end}"
