from collections.abc import Collection

from django.contrib.postgres.constraints import ExclusionConstraint
from django.contrib.postgres.fields import BigIntegerRangeField, DateTimeRangeField, RangeOperators
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Func, Q, Value
from django.db.models.functions import Cast
from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from registry.models.devices import Device
from registry.models.organisations import Dealer
from registry.models.vehicles import Vehicle


def one_fitment_at_a_time(column: str) -> ExclusionConstraint:
    # GiST cannot compare plain ids without an extension, but it can overlap ranges of one id.
    key = Cast(column, models.BigIntegerField())
    same = Func(key, key, Value("[]"), function="int8range", output_field=BigIntegerRangeField())
    period = Func(
        "fitted_at", "removed_at", function="tstzrange", output_field=DateTimeRangeField()
    )
    return ExclusionConstraint(
        name=f"one_fitment_per_{column}_at_a_time",
        expressions=[(same, RangeOperators.OVERLAPS), (period, RangeOperators.OVERLAPS)],
        violation_error_message=format_lazy(
            _("This {column} has another fitment in that period. End it first."), column=column
        ),
    )


class FitmentQuerySet(models.QuerySet["Fitment"]):
    def current(self) -> "FitmentQuerySet":
        now = timezone.now()
        return self.filter(Q(removed_at=None) | Q(removed_at__gt=now), fitted_at__lte=now)


class Fitment(models.Model):
    """Ties a device to a vehicle for a period, so history stays with the vehicle."""

    device = models.ForeignKey(Device, models.PROTECT, related_name="fitments")
    vehicle = models.ForeignKey(Vehicle, models.PROTECT, related_name="fitments")
    dealer = models.ForeignKey(
        Dealer, models.PROTECT, related_name="fitments", null=True, blank=True
    )
    fitted_at = models.DateTimeField(default=timezone.now)
    removed_at = models.DateTimeField(null=True, blank=True)
    buttons = models.PositiveSmallIntegerField(_("panic buttons"), null=True, blank=True)
    activated_at = models.DateTimeField(null=True, blank=True)
    approved_at = models.DateTimeField(
        null=True, blank=True, help_text=_("By the RTO. A panic is handled with or without it.")
    )
    # Ingest finds changed fitments by this.
    updated_at = models.DateTimeField(auto_now=True, db_index=True)

    objects = FitmentQuerySet.as_manager()

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(removed_at=None) | Q(removed_at__gt=F("fitted_at")),
                name="removed_after_fitted",
            ),
            one_fitment_at_a_time("device"),
            one_fitment_at_a_time("vehicle"),
        ]

    def __str__(self) -> str:
        return f"{self.device} in {self.vehicle}"

    def clean(self) -> None:
        is_running = self.removed_at is None or self.removed_at > timezone.now()
        if is_running and self.device_id and self.device.in_lab_since:
            raise ValidationError(
                {"device": gettext("This is a test device. Take it out of the lab first.")}
            )

    def validate_constraints(self, exclude: Collection[str] | None = None) -> None:
        # PostgreSQL raises an error for a range that runs backwards, so say that first.
        if self.removed_at and self.fitted_at and self.removed_at <= self.fitted_at:
            raise ValidationError(gettext("A device cannot be removed before it was fitted."))
        super().validate_constraints(exclude)
