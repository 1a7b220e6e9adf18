from django.db import models
from django.utils import timezone

from registry.models.enlistment.applications import Enlistment
from registry.models.organisations import Dealer, Manufacturer


class Milestone(models.Model):
    """A line in the history of an enlistment, a dealer or a manufacturer."""

    audited = False

    enlistment = models.ForeignKey(Enlistment, models.PROTECT, null=True, related_name="history")
    dealer = models.ForeignKey(Dealer, models.PROTECT, null=True, related_name="history")
    manufacturer = models.ForeignKey(
        Manufacturer, models.PROTECT, null=True, related_name="history"
    )
    at = models.DateTimeField("when", default=timezone.now)
    # A name, since the history outlives the account.
    by = models.CharField(max_length=310)
    what = models.CharField(max_length=300)
    remarks = models.TextField(blank=True)

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = "history"

    def __str__(self) -> str:
        return self.what


class EnlistmentReminder(models.Model):
    """Its key is what keeps a reminder from going twice."""

    audited = False

    enlistment = models.ForeignKey(Enlistment, models.CASCADE, related_name="reminders")
    matter = models.CharField(max_length=30)
    due_on = models.DateField()
    days_before = models.SmallIntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["enlistment", "matter", "due_on", "days_before"],
                name="one_enlistment_reminder",
            )
        ]

    def __str__(self) -> str:
        return f"{self.matter} on {self.due_on}"
