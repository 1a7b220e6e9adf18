"""What the server's own alerts go by, and what they remember."""

from typing import Any

from auditlog.registry import auditlog
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from registry.models import Vehicle


def _number(label: Any, least: int, most: int, **options: Any) -> Any:
    limits = [MinValueValidator(least), MaxValueValidator(most)]
    return models.PositiveSmallIntegerField(label, validators=limits, **options)


class AlertSettings(models.Model):
    """There is one row."""

    margin_m: int = _number(
        _("boundary margin (m)"),
        0,
        5000,
        default=40,
        help_text=_("How far past a geofence's edge a vehicle must be to have crossed it."),
    )
    dwell_s: int = _number(
        _("dwell time (seconds)"),
        1,
        3600,
        default=60,
        help_text=_("How long a vehicle that is not moving must stay past that margin."),
    )
    moving_kmh: int = _number(
        _("moving from (km/h)"),
        1,
        50,
        default=10,
        help_text=_("Anything slower may be the drift of a parked vehicle's position."),
    )
    critical_excess_kmh: int = _number(
        _("critical over speed (km/h above the limit)"),
        0,
        200,
        default=30,
        help_text=_(
            "From here on, an over speed that only the server saw goes to the control room and "
            "is texted to the permit holder. One that the device reports always is."
        ),
    )
    no_data_after_minutes: int = _number(
        _("no data after (minutes)"),
        5,
        10_080,
        default=240,
        help_text=_(
            "A parked device reports hourly, and a network outage takes up to three hours to be "
            "told from silent devices. Less than that brings false alerts."
        ),
    )

    class Meta:
        verbose_name = verbose_name_plural = _("alert settings")

    def __str__(self) -> str:
        return gettext("Alert settings")

    @classmethod
    def current(cls) -> "AlertSettings":
        return cls.objects.first() or cls(pk=1)


class CategoryLimit(models.Model):
    category = models.CharField(_("category"), max_length=12, choices=Vehicle.Category, unique=True)
    speed_limit_kmh: int | None = _number(
        _("speed limit (km/h)"),
        5,
        200,
        null=True,
        blank=True,
        help_text=_("A vehicle's own limit holds where that is lower."),
    )
    hours_from = models.TimeField(_("may run from (IST)"), null=True, blank=True)
    hours_until = models.TimeField(
        _("may run until (IST)"), null=True, blank=True, help_text=_("It may be past midnight.")
    )

    class Meta:
        verbose_name = _("category limit")
        verbose_name_plural = _("category limits")
        constraints = [
            models.CheckConstraint(
                condition=Q(hours_from=None, hours_until=None)
                | Q(hours_from__isnull=False, hours_until__isnull=False)
                & ~Q(hours_from=F("hours_until")),
                name="category_hours_are_a_span",
                violation_error_message=_("Give two different times, or neither."),
            )
        ]

    def __str__(self) -> str:
        return self.get_category_display()


class StoredTrail(models.Model):
    """What a vehicle's recent frames said of one condition: see `alerts.detection.trails`."""

    pk = models.CompositePrimaryKey("vehicle_id", "kind", "fence_id")
    vehicle_id = models.BigIntegerField()
    kind = models.CharField(max_length=30)
    # 0 unless it is about one geofence. Not a relation, since it outlives a deleted one.
    fence_id = models.BigIntegerField()
    # Of the geofence as it was then, since a shape that is moved has not been left.
    fence_stamp = models.BigIntegerField()
    # Which live frames must be put to it: a `trails.Needs`.
    needs = models.SmallIntegerField()
    runs = models.BinaryField()
    touched_at = models.DateTimeField()

    class Meta:
        indexes = [
            models.Index(fields=["vehicle_id"], condition=Q(needs__gt=0), name="trails_followed")
        ]

    def __str__(self) -> str:
        return f"{self.kind} of vehicle {self.vehicle_id}"


auditlog.register(AlertSettings)
auditlog.register(CategoryLimit)
