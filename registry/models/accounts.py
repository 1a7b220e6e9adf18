import hashlib
import secrets
from functools import cached_property
from typing import Any, ClassVar

from auditlog.context import auditlog_disabled
from auditlog.models import LogEntry
from django.contrib.auth.models import AbstractUser, UserManager
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from registry.fields import MobileField
from registry.models.organisations import Dealer, Manufacturer, Office


class Role(models.TextChoices):
    OPERATOR = "operator", _("Operator")
    SUPERVISOR = "supervisor", _("Supervisor")
    ADMIN = "admin", _("Admin")
    RTO = "rto", "RTO"
    MANUFACTURER = "manufacturer", _("Manufacturer")
    DEALER = "dealer", _("Dealer")
    OWNER = "owner", _("Owner")
    AGENCY = "agency", _("Testing agency")


# These see through the firm or person of the same name, and officials see by jurisdiction.
PARTY_ROLES = (Role.MANUFACTURER, Role.DEALER, Role.OWNER)
OFFICIAL_ROLES = (Role.OPERATOR, Role.SUPERVISOR, Role.ADMIN, Role.RTO)
CONTROL_ROOM_ROLES = (Role.OPERATOR, Role.SUPERVISOR)


class UserQuerySet(models.QuerySet["User"]):
    def covering(self, office_id: int) -> "UserQuerySet":
        """Active officials whose jurisdiction holds the office."""
        assigned = User.offices.through.objects.filter(office_id=office_id).values("user_id")
        return self.filter(
            models.Q(statewide=True) | models.Q(pk__in=assigned),
            role__in=OFFICIAL_ROLES,
            is_active=True,
        )


class AccountManager(UserManager["User"]):
    def get_queryset(self) -> UserQuerySet:
        return UserQuerySet(self.model, using=self._db)

    def covering(self, office_id: int) -> UserQuerySet:
        return self.get_queryset().covering(office_id)

    def create_superuser(self, *args: Any, **fields: Any) -> "User":
        return super().create_superuser(*args, **{**fields, "role": Role.ADMIN})


class User(AbstractUser):
    role = models.CharField(max_length=12, choices=Role)
    mobile = MobileField(blank=True, help_text=_("Supervisors get escalations here by SMS."))
    statewide = models.BooleanField(
        default=False, help_text=_("The jurisdiction is the whole state, whatever the offices.")
    )
    offices = models.ManyToManyField(Office, related_name="users", blank=True)
    manufacturer = models.ForeignKey(Manufacturer, models.PROTECT, null=True, blank=True)
    dealer = models.ForeignKey(Dealer, models.PROTECT, null=True, blank=True)
    owner = models.ForeignKey("Owner", models.PROTECT, null=True, blank=True)

    objects: ClassVar[AccountManager] = AccountManager()

    def __str__(self) -> str:
        return self.get_full_name() or self.username

    def save(self, *args: Any, **kwargs: Any) -> None:
        # The role alone decides who may use Django admin, which shows the whole state.
        self.is_staff = self.is_superuser = self.role == Role.ADMIN
        self.statewide = self.statewide or self.is_staff
        has_new_password = self.pk and getattr(self, "_password", None) is not None
        super().save(*args, **kwargs)
        if has_new_password:
            self.record("password", "changed")

    def record(self, secret: str, event: str, actor: "User | None" = None) -> None:
        """Audits a change whose values must stay out of the log."""
        if not auditlog_disabled.get():
            LogEntry.objects.log_create(
                self, action=LogEntry.Action.UPDATE, changes={secret: ["", event]}, actor=actor
            )

    def clean(self) -> None:
        super().clean()
        if self.role in PARTY_ROLES and getattr(self, f"{self.role}_id") is None:
            raise ValidationError(
                {
                    self.role: gettext("Choose the %(role)s that this login acts for.")
                    % {"role": self.role}
                }
            )

    @property
    def is_official(self) -> bool:
        return self.is_active and self.role in OFFICIAL_ROLES

    @property
    def works_cases(self) -> bool:
        return self.is_active and self.role in CONTROL_ROOM_ROLES

    @property
    def is_supervisor(self) -> bool:
        return self.is_active and self.role == Role.SUPERVISOR

    @property
    def may_track(self) -> bool:
        """Whether the user may know where the vehicles that they can see have been."""
        return self.is_official or self.role == Role.OWNER

    @cached_property
    def office_ids(self) -> frozenset[int]:
        return frozenset(self.offices.values_list("pk", flat=True))

    def covers(self, office_id: int) -> bool:
        return self.is_official and (self.statewide or office_id in self.office_ids)


class ApiToken(models.Model):
    """Only a digest is kept, so a copy of the database holds no usable token."""

    user = models.ForeignKey(User, models.CASCADE, related_name="api_tokens")
    name = models.CharField(max_length=100, help_text=_("What the token is for."))
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        verbose_name = _("API token")

    def __str__(self) -> str:
        return self.name

    @staticmethod
    def digest_of(secret: str) -> str:
        return hashlib.sha256(secret.encode()).hexdigest()

    def issue(self) -> str:
        """Saves the token under a new secret, which can never be read again."""
        secret = secrets.token_hex(20)
        self.digest = self.digest_of(secret)
        self.save()
        return secret
