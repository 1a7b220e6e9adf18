from django.db import models

from registry.models import Vehicle


class DaySummary(models.Model):
    """One vehicle's IST day, as reports read it. A day without a report has no row."""

    pk = models.CompositePrimaryKey("vehicle_id", "day")
    vehicle = models.ForeignKey(
        Vehicle, models.PROTECT, related_name="days", db_constraint=False, db_index=False
    )
    day = models.DateField(db_index=True)
    reports = models.PositiveIntegerField(default=0)
    reports_with_fix = models.PositiveIntegerField(default=0)
    first_at = models.DateTimeField()
    last_at = models.DateTimeField()
    # How much of the day lies between reports that are no gap apart.
    reporting_s = models.PositiveIntegerField(default=0)
    distance_m = models.FloatField(default=0)
    moving_s = models.PositiveIntegerField(default=0)
    # Those that got under way on this day.
    trips = models.PositiveSmallIntegerField(default=0)
    top_speed_kmh = models.FloatField(default=0)
    # Where the analysis stands, so that the next frame needs no other. See `summaries.rows`.
    carried = models.BinaryField(default=b"")
    waiting = models.BinaryField(default=b"")
    # It was last redone from stored positions when this was the newest batch.
    redone_at_batch = models.BigIntegerField(default=0)

    class Meta:
        verbose_name_plural = "day summaries"

    def __str__(self) -> str:
        return f"Vehicle {self.vehicle_id} on {self.day}"


class StaleDay(models.Model):
    """A summary that a late frame has put out of date. The oldest is redone first."""

    vehicle = models.ForeignKey(
        Vehicle, models.CASCADE, related_name="+", db_constraint=False, db_index=False
    )
    day = models.DateField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["vehicle", "day"], name="stale_once")]

    def __str__(self) -> str:
        return f"Vehicle {self.vehicle_id} on {self.day}"
