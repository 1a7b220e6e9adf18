"""What is shared with other authorities, and with the public."""

import secrets
from typing import Any

from auditlog.registry import auditlog
from django.contrib.postgres.fields import ArrayField
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.models import ApiToken, Office, Vehicle


class Scope(models.TextChoices):
    STATISTICS = "statistics", _("Statistics")
    POSITIONS = "positions", _("Position feed")
    ALERTS = "alerts", _("Alert feed")
    HAND_OVER = "hand_over", _("Hand-over of emergencies")


def _categories() -> Any:
    return ArrayField(
        models.CharField(max_length=12, choices=Vehicle.Category), default=list, blank=True
    )


class SharingKey(models.Model):
    """Lets one authority use the sharing routes. As with a user's token, only a digest is kept."""

    name = models.CharField(
        _("authority"), max_length=100, help_text=_("Operators see this name on its hand-overs.")
    )
    scopes = ArrayField(models.CharField(max_length=12, choices=Scope))
    categories = _categories()
    offices = models.ManyToManyField(
        Office, blank=True, related_name="+", help_text=_("With none chosen, the whole state.")
    )
    requests_per_minute = models.PositiveIntegerField(
        default=600, validators=[MinValueValidator(1), MaxValueValidator(60_000)]
    )
    phone = models.CharField(
        _("control room's phone"),
        max_length=10,
        blank=True,
        help_text=_("Our operators call it about an emergency that it hands over."),
    )
    fallback_office = models.ForeignKey(
        Office,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text=_("Its staff are alarmed when a visitor is in no district that has an operator."),
    )
    expires_at = models.DateTimeField(_("expires"), null=True, blank=True)
    revoked_at = models.DateTimeField(_("revoked"), null=True, editable=False)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    issued_at = models.DateTimeField(_("secret issued"), default=timezone.now, editable=False)
    last_used_at = models.DateTimeField(_("last used"), null=True, editable=False)
    # The rate limit's count, which all web processes share.
    minute = models.BigIntegerField(default=0, editable=False)
    used_in_minute = models.PositiveIntegerField(default=0, editable=False)

    class Meta:
        verbose_name = _("sharing key")

    def __str__(self) -> str:
        return self.name

    @property
    def has_expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= timezone.now()

    def issue(self) -> str:
        """Saves the key under a new secret, which can never be read again."""
        secret = f"vlts_{secrets.token_hex(20)}"
        self.digest, self.issued_at = ApiToken.digest_of(secret), timezone.now()
        self.save()
        return secret

    def office_ids(self) -> list[int]:
        return list(self.offices.values_list("pk", flat=True))


# A key that lost its last office would cover the whole state.
_office_of_key: Any = SharingKey.offices.through._meta.get_field("office")
_office_of_key.remote_field.on_delete = models.PROTECT


class FeedEntry(models.Model):
    """One line of the alert feed. The numbers have no gaps, and commit in order."""

    class Event(models.TextChoices):
        ALERT = "alert"
        OPENED = "emergency_opened"
        FORWARDED = "emergency_forwarded"
        CLOSED = "emergency_closed"

    number = models.BigIntegerField(primary_key=True)
    event = models.CharField(max_length=20, choices=Event)
    # The id of the alert or the case.
    subject = models.BigIntegerField()
    at = models.DateTimeField()
    listed_at = models.DateTimeField(default=timezone.now)

    class Meta:
        indexes = [
            models.Index(fields=["subject"], condition=~models.Q(event="alert"), name="fed_cases")
        ]

    def __str__(self) -> str:
        return f"{self.event} {self.subject}"


class TransitFeed(models.Model):
    """What the public GTFS-Realtime feed holds. There is one row."""

    categories = _categories()

    class Meta:
        verbose_name = verbose_name_plural = _("public GTFS-Realtime feed")

    def __str__(self) -> str:
        return str(_("Published categories"))


auditlog.register(
    SharingKey,
    exclude_fields=["digest", "last_used_at", "minute", "used_in_minute"],
    m2m_fields={"offices"},
)
auditlog.register(TransitFeed)
