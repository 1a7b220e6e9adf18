from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models


class District(models.Model):
    name = models.CharField(max_length=100)
    boundary = models.JSONField(help_text="A GeoJSON polygon in WGS 84.")
    credit = models.CharField(max_length=200)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Town(models.Model):
    name = models.CharField(max_length=100)
    lat = models.FloatField("latitude", validators=[MinValueValidator(-90), MaxValueValidator(90)])
    lon = models.FloatField(
        "longitude", validators=[MinValueValidator(-180), MaxValueValidator(180)]
    )
    population = models.PositiveIntegerField(
        default=0, help_text="Where labels would collide on the map, the larger town keeps its own."
    )
    credit = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name
