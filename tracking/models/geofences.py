from auditlog.registry import auditlog
from django.contrib.postgres.fields import ArrayField
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from registry.models import Permit, User, Vehicle

LEAST_REACH_M = 50
MOST_REACH_M = 50_000


class Geofence(models.Model):
    """A shape on the map, whom it binds, and what they may do there."""

    class Shape(models.TextChoices):
        CIRCLE = "circle", _("Point with radius")
        AREA = "area", _("Area")
        ROUTE = "route", _("Route corridor")

    class Purpose(models.TextChoices):
        ZONE = "zone", _("Zone: watch who enters, leaves or speeds")
        RESTRICTED = "restricted", _("Restricted: vehicles must stay out")
        PERMITTED = "permitted", _("Permitted: vehicles must stay within")

    name = models.CharField(_("name"), max_length=100)
    shape = models.CharField(_("shape"), max_length=6, choices=Shape)
    # GeoJSON in WGS 84: a point, a polygon or a line, the last two perhaps in several parts.
    geometry = models.JSONField(_("geometry"))
    reach_m = models.PositiveIntegerField(
        _("reach (m)"),
        default=0,
        help_text=_("A circle's radius, or how far a corridor reaches to each side of its line."),
    )
    purpose = models.CharField(_("purpose"), max_length=10, choices=Purpose, default=Purpose.ZONE)
    on_entry = models.BooleanField(_("alert on entry"), default=False)
    on_exit = models.BooleanField(_("alert on exit"), default=False)
    speed_limit_kmh = models.PositiveSmallIntegerField(
        _("speed limit (km/h)"),
        null=True,
        blank=True,
        validators=[MinValueValidator(5), MaxValueValidator(200)],
    )
    # In IST, and they may run past midnight. A zone or restricted area is in force only then.
    # A permitted one is always in force, and these are the hours in which its vehicles may run.
    hours_from = models.TimeField(_("from (IST)"), null=True, blank=True)
    hours_until = models.TimeField(_("until (IST)"), null=True, blank=True)
    # It binds a vehicle that any of these four names.
    all_vehicles = models.BooleanField(_("all vehicles"), default=False)
    categories = ArrayField(
        models.CharField(max_length=12, choices=Vehicle.Category),
        verbose_name=_("categories"),
        default=list,
        blank=True,
    )
    vehicles = models.ManyToManyField(Vehicle, related_name="geofences", blank=True)
    permits = models.ManyToManyField(Permit, related_name="geofences", blank=True)
    is_active = models.BooleanField(_("switched on"), default=True)
    # Ingest finds changes by this, so save the row after changing its vehicles or permits.
    updated_at = models.DateTimeField(auto_now=True)
    made_by = models.ForeignKey(
        User, models.SET_NULL, null=True, blank=True, editable=False, related_name="+"
    )
    # For maps alone: the box that holds it, and a geometry of many corners with most left out.
    west = models.FloatField(default=-180, editable=False)
    south = models.FloatField(default=-90, editable=False)
    east = models.FloatField(default=180, editable=False)
    north = models.FloatField(default=90, editable=False)
    sketch = models.JSONField(null=True, blank=True, editable=False)

    class Meta:
        ordering = ["name"]
        constraints = [
            models.CheckConstraint(
                condition=Q(hours_from__isnull=True, hours_until__isnull=True)
                | Q(hours_from__isnull=False, hours_until__isnull=False),
                name="geofence_hours_come_in_pairs",
            ),
            models.CheckConstraint(
                condition=Q(shape="area") | Q(reach_m__gt=0), name="geofence_covers_some_ground"
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("geofence", args=[self.pk])


auditlog.register(
    Geofence,
    m2m_fields={"vehicles", "permits"},
    exclude_fields=["updated_at", "west", "south", "east", "north", "sketch"],
)
