"""Compacted and archived days."""

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.models import Device, Vehicle


class HistoryDay(models.Model):
    """A day of positions that compaction has begun on. Ingest takes more care with its frames."""

    day = models.DateField(_("day"), primary_key=True)
    # While the day's rows are being packed, the first device that is still to do.
    next_device = models.BigIntegerField(null=True)
    packed_at = models.DateTimeField(_("compacted at"), null=True)
    archived_at = models.DateTimeField(_("archived at"), null=True)
    # Of the day's packs. Kept in step with them, since counting would read them all.
    positions = models.BigIntegerField(default=0)
    packed_bytes = models.BigIntegerField(default=0)

    class Meta:
        verbose_name = _("day of positions")
        verbose_name_plural = _("days of positions")

    def __str__(self) -> str:
        return str(self.day)


class PositionPack(models.Model):
    """One device's day of positions. `tracking.history.codec` has the format."""

    pk = models.CompositePrimaryKey("device_id", "day")
    device = models.ForeignKey(
        Device, models.PROTECT, related_name="+", db_constraint=False, db_index=False
    )
    day = models.DateField()
    positions = models.PositiveIntegerField()
    # Every position in it is in the archive too.
    is_archived = models.BooleanField(default=False)
    # Null until it is archived, and again once it is kept for a case.
    drop_after = models.DateTimeField(null=True)
    # The bytes are cut in two so that `bulk` fills whole TOAST chunks. A short last chunk would
    # waste up to a quarter of each page, which is much for a small pack.
    bulk = models.BinaryField()
    tail = models.BinaryField()

    class Meta:
        indexes = [
            models.Index(
                fields=["day", "device"],
                condition=models.Q(is_archived=False),
                name="packs_to_file",
            ),
            models.Index(
                fields=["drop_after"],
                condition=models.Q(drop_after__isnull=False),
                name="packs_to_drop",
            ),
        ]

    def __str__(self) -> str:
        return f"Device {self.device_id} on {self.day}"


class LateMark(models.Model):
    """A row that was written while its day was being packed, so its pack may lack it."""

    day = models.DateField()
    device_id = models.BigIntegerField()
    time = models.DateTimeField()

    class Meta:
        indexes = [models.Index(fields=["day", "device_id"], name="late_marks_of_day")]

    def __str__(self) -> str:
        return f"Device {self.device_id} at {self.time}"


class ArchiveFile(models.Model):
    """A Parquet file in the archive that was read back and found right."""

    class Kind(models.TextChoices):
        POSITIONS = "positions", _("Positions")
        ALERTS = "alerts", _("Alerts")

    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    day = models.DateField(_("day"), db_index=True)
    name = models.CharField(_("name"), max_length=200, unique=True)
    # Of the devices in a file of positions, and of the alerts in a file of alerts.
    lowest_id = models.BigIntegerField()
    highest_id = models.BigIntegerField()
    rows = models.BigIntegerField(_("rows"))
    size = models.BigIntegerField(_("bytes"))
    sha256 = models.CharField("SHA-256", max_length=64)
    written_at = models.DateTimeField(_("written at"), default=timezone.now)

    class Meta:
        verbose_name = _("archive file")
        verbose_name_plural = _("archive files")

    def __str__(self) -> str:
        return self.name


class Restoration(models.Model):
    """A wish to have archived positions and alerts online for a time."""

    vehicle = models.ForeignKey(
        Vehicle, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("vehicle")
    )
    first_day = models.DateField(_("from"))
    last_day = models.DateField(_("to"))
    held_until = models.DateTimeField(_("online until"))
    asked_at = models.DateTimeField(_("asked at"), default=timezone.now)
    asked_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        related_name="+",
        verbose_name=_("asked by"),
    )
    files = models.PositiveIntegerField(default=0)
    files_done = models.PositiveIntegerField(default=0)
    # Files are read from the newest down.
    last_file_id = models.BigIntegerField(null=True)
    positions = models.BigIntegerField(_("positions"), default=0)
    alerts = models.BigIntegerField(_("alerts"), default=0)
    # A line for each file that was missing or damaged.
    problems = models.TextField(_("problems"), blank=True)
    finished_at = models.DateTimeField(_("finished at"), null=True)

    class Meta:
        verbose_name = _("restore from the archive")
        verbose_name_plural = _("restores from the archive")

    def __str__(self) -> str:
        return f"{self.vehicle or _('All vehicles')}, {self.first_day} to {self.last_day}"


class RetentionJob(models.Model):
    """How one of the RETENTION_JOBS has been faring."""

    name = models.CharField(_("job"), max_length=40, primary_key=True)
    # For a job that walks a table once a day: the last id seen, and when the next walk starts.
    cursor = models.BigIntegerField(default=0)
    rests_until = models.DateTimeField(null=True)
    succeeded_at = models.DateTimeField(_("last ran well"), null=True)
    failures = models.PositiveIntegerField(_("failures in a row"), default=0)
    last_error = models.CharField(_("last error"), max_length=300, blank=True)

    class Meta:
        verbose_name = _("retention job")
        verbose_name_plural = _("retention jobs")

    def __str__(self) -> str:
        return self.name
