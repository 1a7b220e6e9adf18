from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from ersslink.models import Message
from registry.models.devices import Device


class VahanExtract(models.Model):
    """Files of vehicles exported from VAHAN, which are loaded together or not at all."""

    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting")
        LOADING = "loading", _("Loading")
        LOADED = "loaded", _("Loaded")
        REFUSED = "refused", _("Refused")

    name = models.CharField("files", max_length=200, editable=False)
    # Each file's name and place in storage. They hold every owner's address, so go once read.
    stored = models.JSONField(default=list, editable=False)
    uploaded_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, editable=False, related_name="+"
    )
    uploaded_at = models.DateTimeField(default=timezone.now, editable=False)
    state = models.CharField(max_length=8, choices=State, default=State.WAITING, editable=False)
    attempts = models.PositiveSmallIntegerField(default=0, editable=False)
    finished_at = models.DateTimeField(null=True, editable=False)
    vehicles = models.PositiveIntegerField(default=0, editable=False)
    problems = models.TextField(editable=False)
    notes = models.TextField(editable=False)

    class Meta:
        verbose_name = _("VAHAN extract")

    def __str__(self) -> str:
        return self.name


class ExtractVehicle(models.Model):
    """What the extracts have said of one vehicle."""

    # Loaded in bulk; the extract's own entry says who did it.
    audited = False

    # The registration number, or for a vehicle without one, "#" and the chassis number.
    key = models.CharField(max_length=26, unique=True)
    chassis_number = models.CharField(max_length=25, blank=True, db_index=True)
    # Both by the names of `VehicleFacts`. They are apart so that a masked value replaces nothing.
    full = models.JSONField()
    masked = models.JSONField()
    extract = models.ForeignKey(VahanExtract, models.PROTECT, related_name="+", db_index=False)

    class Meta:
        verbose_name = _("vehicle in a VAHAN extract")
        verbose_name_plural = _("vehicles in VAHAN extracts")

    def __str__(self) -> str:
        return self.key.removeprefix("#")


class VahanPublication(models.Model):
    """What VAHAN was last told of a device, so that only a change is sent."""

    audited = False

    class Topic(models.TextChoices):
        DEVICES = "devices", _("Devices")
        HEALTH = "health", _("Health")

    device = models.ForeignKey(Device, models.CASCADE, related_name="+", db_index=False)
    topic = models.CharField(max_length=8, choices=Topic)
    fingerprint = models.CharField(max_length=32)
    message = models.ForeignKey(Message, models.SET_NULL, null=True, related_name="+")

    class Meta:
        verbose_name = _("VAHAN publication")
        constraints = [
            models.UniqueConstraint(fields=["device", "topic"], name="one_publication_per_topic")
        ]

    def __str__(self) -> str:
        return f"{self.get_topic_display()}: {self.device}"
