"""What an admin defines: an event, its conditions, who hears of it and how."""

from typing import Any

from auditlog.registry import auditlog
from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.deletion import Collector
from django.utils.translation import gettext_lazy as _

from alerts.models.alerts import Alert
from ersslink.models import Webhook
from registry.models import Vehicle
from tracking.models import Geofence

MONTH_MINUTES = 30 * 24 * 60


class Party(models.TextChoices):
    PERMIT_HOLDER = "permit_holder", _("Permit holder")
    RTO = "rto", _("The vehicle's RTO")
    ENFORCEMENT = "enforcement", _("Nearest enforcement unit")
    DEALER = "dealer", _("Dealer")
    NAMED = "named", _("Named user")


class Channel(models.TextChoices):
    POP_UP = "pop_up", _("Pop-up")
    SMS = "sms", _("SMS")
    EMAIL = "email", _("E-mail")
    WEBHOOK = "webhook", _("Webhook")


def switch_off(collector: Collector, field: Any, rules: Any, using: str) -> None:
    """A rule that only lost its geofence would hold everywhere."""
    collector.add_field_update(field.model._meta.get_field("is_active"), False, rules)
    collector.add_field_update(field, None, rules)


def _threshold(label: Any, most: int, **options: Any) -> Any:
    limits = [MinValueValidator(1), MaxValueValidator(most)]
    return models.PositiveIntegerField(label, null=True, blank=True, validators=limits, **options)


class Rule(models.Model):
    """A condition that is left empty always holds."""

    name = models.CharField(_("name"), max_length=100, unique=True)
    is_active = models.BooleanField(_("switched on"), default=True)
    event = models.CharField(_("event"), max_length=30, choices=Alert.Kind)
    raises_alert = models.BooleanField(
        _("raise an alert of this name"),
        default=False,
        help_text=_("It is listed beside the alert that caused it. Otherwise the rule only tells."),
    )

    categories = ArrayField(
        models.CharField(max_length=12, choices=Vehicle.Category), default=list, blank=True
    )
    # Not a relation: deleting a rule's only office must not widen it to the whole state.
    office_ids = ArrayField(models.BigIntegerField(), default=list, blank=True)
    geofence = models.ForeignKey(
        Geofence,
        switch_off,
        null=True,
        blank=True,
        related_name="+",
        help_text=_("The alert is about this geofence, or began inside it."),
    )
    speed_above_kmh = _threshold(_("speed above (km/h)"), 250)
    lasting_minutes = _threshold(_("lasting at least (minutes)"), MONTH_MINUTES)
    count_at_least = _threshold(
        _("count at least"), 100_000, help_text=_("How many reports the one alert has had.")
    )
    hours_from = models.TimeField(_("from (IST)"), null=True, blank=True)
    hours_until = models.TimeField(_("until (IST)"), null=True, blank=True)
    # Monday is 0.
    weekdays = ArrayField(models.PositiveSmallIntegerField(), default=list, blank=True)
    includes_late = models.BooleanField(
        _("late alerts too"),
        default=False,
        help_text=_("Those known only from stored frames, perhaps hours afterwards."),
    )

    parties = ArrayField(models.CharField(max_length=13, choices=Party), default=list, blank=True)
    users = models.ManyToManyField(
        settings.AUTH_USER_MODEL, related_name="+", blank=True, verbose_name=_("named users")
    )
    channels = ArrayField(models.CharField(max_length=7, choices=Channel), default=list, blank=True)
    webhook = models.ForeignKey(Webhook, models.PROTECT, null=True, blank=True, related_name="+")
    cooling_off_minutes = models.PositiveIntegerField(
        _("cooling-off time (minutes)"),
        default=30,
        validators=[MaxValueValidator(MONTH_MINUTES)],
        help_text=_("After telling of a vehicle, the rule says no more of it for this long."),
    )

    class Meta:
        verbose_name = _("alert rule")
        verbose_name_plural = _("alert rules")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


auditlog.register(Rule, m2m_fields={"users"})
