from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.models.accounts import Role, User
from registry.models.devices import DeviceModel
from registry.models.organisations import Dealer, Manufacturer


class StockUploadQuerySet(models.QuerySet["StockUpload"]):
    def visible_to(self, user: User) -> "StockUploadQuerySet":
        uploads = self.defer("content")
        if user.is_active and user.role == Role.ADMIN:
            return uploads
        if user.is_active and user.role == Role.MANUFACTURER and user.manufacturer_id:
            return uploads.filter(manufacturer_id=user.manufacturer_id)
        if user.is_active and user.role == Role.DEALER and user.dealer_id:
            return uploads.filter(dealer_id=user.dealer_id)
        return uploads.none()


class StockUpload(models.Model):
    """A sheet on its way in: checked, shown to its sender, and then loaded whole or not at all."""

    class Kind(models.TextChoices):
        DEVICES = "devices", _("Devices")
        RENEWALS = "renewals", _("SIM renewals")

    class State(models.TextChoices):
        CHECKING = "checking", _("Checking")
        REFUSED = "refused", _("Refused")
        READY = "ready", _("Ready to load")
        LOADING = "loading", _("Loading")
        LOADED = "loaded", _("Loaded")
        DISCARDED = "discarded", _("Discarded")

    BUSY = (State.CHECKING, State.LOADING)
    # It is itself a record, and a load is audited as one entry.
    audited = False

    kind = models.CharField(max_length=10, choices=Kind)
    state = models.CharField(max_length=10, choices=State, default=State.CHECKING)
    manufacturer = models.ForeignKey(Manufacturer, models.PROTECT, null=True, blank=True)
    dealer = models.ForeignKey(Dealer, models.PROTECT, null=True, blank=True)
    model = models.ForeignKey(
        DeviceModel, models.PROTECT, null=True, blank=True, help_text=_("For rows that name none.")
    )
    file_name = models.CharField(max_length=100, blank=True, help_text=_("Blank for JSON rows."))
    # What was sent; once checked, the clean rows; at the end, nothing. Any worker can reach it.
    content = models.BinaryField()
    row_count = models.PositiveIntegerField(default=0)
    rows_done = models.PositiveIntegerField(default=0)
    preview = models.JSONField(default=list)
    notes = models.JSONField(default=list)
    problems = models.JSONField(default=list)
    problem_count = models.PositiveIntegerField(default=0)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    confirmed_by = models.ForeignKey(User, models.PROTECT, related_name="+", null=True, blank=True)
    loaded_at = models.DateTimeField(null=True, blank=True)
    # A worker's lease: if it dies, the upload falls due again.
    due_at = models.DateTimeField(default=timezone.now)
    attempts = models.PositiveSmallIntegerField(default=0)

    objects = StockUploadQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["state", "due_at"])]

    def __str__(self) -> str:
        return self.file_name or f"Rows sent by API ({self.pk})"

    def get_absolute_url(self) -> str:
        return reverse("stock-upload", args=[self.pk])

    @property
    def is_busy(self) -> bool:
        return self.state in self.BUSY
