from django.db import models

from registry.fields import MobileField


class Office(models.Model):
    """A transport office. Its vehicles are one unit of a user's jurisdiction."""

    code = models.CharField(max_length=6, unique=True, help_text="As on number plates: ML05.")
    name = models.CharField(max_length=100)
    district = models.CharField(max_length=100, blank=True)

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return f"{self.code} {self.name}"


class Party(models.Model):
    """A firm or person that the centre may need to reach."""

    name = models.CharField(max_length=150)
    mobile = MobileField(blank=True)
    email = models.EmailField(blank=True)
    address = models.CharField(max_length=300, blank=True)

    class Meta:
        abstract = True
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Manufacturer(Party):
    code = models.CharField(max_length=12, unique=True, help_text="The vendor id in its frames.")


class Dealer(Party):
    manufacturers = models.ManyToManyField(Manufacturer, related_name="dealers", blank=True)
    offices = models.ManyToManyField(
        Office, related_name="dealers", blank=True, help_text="Where the dealer may fit devices."
    )
