from django.contrib.postgres.fields import ArrayField
from django.db import models

from registry.models import Permit, Vehicle


class Geofence(models.Model):
    """A shape on the map, whom it binds, and what they may do there."""

    class Shape(models.TextChoices):
        CIRCLE = "circle", "Point with radius"
        AREA = "area", "Area"
        ROUTE = "route", "Route corridor"

    class Purpose(models.TextChoices):
        ZONE = "zone", "Zone: watch who enters, leaves or speeds"
        RESTRICTED = "restricted", "Restricted: vehicles must stay out"
        PERMITTED = "permitted", "Permitted: vehicles must stay within"

    name = models.CharField(max_length=100)
    shape = models.CharField(max_length=6, choices=Shape)
    # GeoJSON in WGS 84: a point, a polygon or a line, the last two perhaps in several parts.
    geometry = models.JSONField()
    # A circle's radius, or how far a corridor reaches to each side of its line.
    reach_m = models.PositiveIntegerField(default=0)
    purpose = models.CharField(max_length=10, choices=Purpose, default=Purpose.ZONE)
    on_entry = models.BooleanField(default=False)
    on_exit = models.BooleanField(default=False)
    speed_limit_kmh = models.PositiveSmallIntegerField(null=True, blank=True)
    # In IST, and they may run past midnight. A zone or restricted area is in force only then.
    # A permitted one is always in force, and these are the hours in which its vehicles may run.
    hours_from = models.TimeField(null=True, blank=True)
    hours_until = models.TimeField(null=True, blank=True)
    # It binds a vehicle that any of these four names.
    all_vehicles = models.BooleanField(default=False)
    categories = ArrayField(
        models.CharField(max_length=12, choices=Vehicle.Category), default=list, blank=True
    )
    vehicles = models.ManyToManyField(Vehicle, related_name="geofences", blank=True)
    permits = models.ManyToManyField(Permit, related_name="geofences", blank=True)
    is_active = models.BooleanField(default=True)
    # Ingest finds changes by this, so save the row after changing its vehicles or permits.
    updated_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name
