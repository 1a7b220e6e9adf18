"""What the rules did: each time one fired, and each person that it told or could not tell."""

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from alerts.models.alerts import Alert
from alerts.models.rules import Channel, Party, Rule
from ersslink.models import Message
from registry.models import User, Vehicle

# Neither sent to the outbox yet, nor given up.
QUEUED = Q(released_at=None, obstacle="")


class Firing(models.Model):
    """One rule met by one alert. Ingest writes it, and a worker finds whom to tell."""

    class State(models.TextChoices):
        WAITING = "waiting"
        TOLD = "told"
        UNTOLD = "untold"
        COOLING_OFF = "cooling_off"

    # Unchecked, since a rule deleted at the wrong instant must not fail a batch of frames.
    rule = models.ForeignKey(
        Rule, models.PROTECT, related_name="firings", db_constraint=False, db_index=False
    )
    alert = models.ForeignKey(Alert, models.CASCADE, related_name="+", db_index=False)
    vehicle = models.ForeignKey(Vehicle, models.PROTECT, related_name="+", db_index=False)
    raised = models.OneToOneField(Alert, models.SET_NULL, null=True, blank=True, related_name="+")
    fired_at = models.DateTimeField(default=timezone.now)
    state = models.CharField(max_length=11, choices=State, default=State.WAITING)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["alert", "rule"], name="rules_fire_once")]
        indexes = [
            models.Index(fields=["id"], condition=Q(state="waiting"), name="firings_waiting"),
            models.Index(fields=["rule", "fired_at"], include=["state"], name="firings_of_rule"),
            models.Index(
                fields=["vehicle", "fired_at"], condition=Q(state="told"), name="firings_told"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.rule} on {self.vehicle}"


class DeliveryQuerySet(models.QuerySet["Delivery"]):
    def visible_to(self, user: User) -> "DeliveryQuerySet":
        if not user.is_official:
            return self.none()
        return self.filter(firing__vehicle__in=Vehicle.objects.visible_to(user))

    def about(self, alert: Alert) -> "DeliveryQuerySet":
        """With those of the rule that raised it, if one did."""
        return self.filter(Q(firing__alert=alert) | Q(firing__raised=alert))


class Delivery(models.Model):
    class Obstacle(models.TextChoices):
        COOLING_OFF = "cooling_off", _("Not sent: the rule was cooling off")
        NO_MOBILE = "no_mobile", _("Not sent: no mobile number")
        NO_EMAIL = "no_email", _("Not sent: no e-mail address")
        NO_LOGIN = "no_login", _("Not sent: no login that sees this vehicle")
        NO_LINK = "no_link", _("Not sent: the link is not configured")
        NOBODY = "nobody", _("Not sent: there is nobody in this role")
        NO_POSITION = "no_position", _("Not sent: the alert has no position")
        MAY_NOT_SEE = "may_not_see", _("Not sent: may not see this vehicle")
        BEFORE_TRANSFER = "before_transfer", _("Not sent: it began before the transfer")
        ALREADY_TOLD = "already_told", _("Not sent: already told of this alert")
        TOLD_ANYWAY = "told_anyway", _("Not sent: VLTS itself texts the permit holder of this")
        SWITCHED_OFF = "switched_off", _("Not sent: the rule was switched off or changed")
        TOO_OLD = "too_old", _("Not sent: its turn did not come in time")

    # Unchecked, since ingest may merge two alerts while a worker is addressing one of them.
    firing = models.ForeignKey(
        Firing, models.CASCADE, related_name="deliveries", db_constraint=False
    )
    created_at = models.DateTimeField(_("time"), default=timezone.now)
    party = models.CharField(_("role"), max_length=13, choices=Party, blank=True)
    name = models.CharField(_("recipient"), max_length=310, blank=True)
    channel = models.CharField(_("channel"), max_length=7, choices=Channel, blank=True)
    # A mobile, an e-mail address, a user name or a webhook's name.
    address = models.CharField(_("address"), max_length=254, blank=True)
    # The name under which it is told, if not that of the alert's kind.
    title = models.CharField(_("title"), max_length=100, blank=True)
    with_position = models.BooleanField(default=False)
    obstacle = models.CharField(_("obstacle"), max_length=15, choices=Obstacle, blank=True)
    released_at = models.DateTimeField(null=True, blank=True)
    message = models.ForeignKey(Message, models.SET_NULL, null=True, blank=True, related_name="+")
    # These two are for a pop-up.
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        db_index=False,
    )
    dismissed_at = models.DateTimeField(null=True, blank=True)

    objects = DeliveryQuerySet.as_manager()

    class Meta:
        verbose_name = _("notification")
        verbose_name_plural = _("notifications")
        indexes = [
            models.Index(fields=["channel", "id"], condition=QUEUED, name="deliveries_queued"),
            models.Index(fields=["released_at"], condition=Q(channel="sms"), name="texts_released"),
            models.Index(
                fields=["user", "created_at"],
                condition=Q(user__isnull=False, dismissed_at=None),
                name="pop_ups_waiting",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.firing}: {self.outcome}"

    @property
    def outcome(self) -> str:
        if self.obstacle:
            return self.get_obstacle_display()
        if self.channel == Channel.POP_UP:
            return gettext("Dismissed") if self.dismissed_at else gettext("Not dismissed yet")
        if self.message is None:
            return gettext("Left the outbox") if self.released_at else gettext("Waiting its turn")
        return self.message.outcome[0].upper() + self.message.outcome[1:]

    @property
    def problem(self) -> str:
        return (self.message.report_detail or self.message.last_error) if self.message else ""
