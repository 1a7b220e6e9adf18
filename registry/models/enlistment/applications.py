from datetime import date
from decimal import Decimal

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from registry.models.accounts import Role, User
from registry.models.devices import DeviceModel
from registry.uploads import StoredUnder, validate_document


class Stage(models.TextChoices):
    DRAFT = "draft", _("Draft")
    SUBMITTED = "submitted", _("Awaiting pre-qualification")
    PREQUALIFIED = "prequalified", _("Pre-qualified")
    EVALUATED = "evaluated", _("Passed technical evaluation")
    ENLISTED = "enlisted", _("Enlisted")
    SUSPENDED = "suspended", _("Suspended")
    RENEWED = "renewed", _("Replaced by its renewal")
    CANCELLED = "cancelled", _("Cancelled")
    REJECTED = "rejected", _("Rejected")
    WITHDRAWN = "withdrawn", _("Withdrawn")


UNDER_REVIEW = (Stage.SUBMITTED, Stage.PREQUALIFIED, Stage.EVALUATED)
IN_PROGRESS = (Stage.DRAFT, *UNDER_REVIEW)
GRANTED = (Stage.ENLISTED, Stage.SUSPENDED)

# Each date field, and what falls due on it.
DEADLINES = {
    "valid_until": _("Renewal"),
    "type_approval_until": _("Type approval"),
    "cop_until": _("Conformity of production"),
    "audit_until": _("Backend audit"),
    "review_due_on": _("Quarterly review"),
}
# Passing one of these lapses the enlistment. The other two are for staff to act on.
LAPSES = {
    "valid_until": _("its year of validity ended on %(day)s"),
    "type_approval_until": _("its type approval expired on %(day)s"),
    "cop_until": _("its conformity of production ran out on %(day)s"),
}


def _past(today: date) -> Q:
    return Q(*(Q(**{f"{field}__lt": today}) for field in LAPSES), _connector=Q.OR)


class EnlistmentQuerySet(models.QuerySet["Enlistment"]):
    def visible_to(self, user: User) -> "EnlistmentQuerySet":
        if user.is_active and user.role == Role.ADMIN:
            return self.all()
        if user.is_active and user.role == Role.MANUFACTURER and user.manufacturer_id:
            return self.filter(model__manufacturer_id=user.manufacturer_id)
        return self.none()

    def in_force(self) -> "EnlistmentQuerySet":
        """By the dates, so that a model lapses at midnight whether or not a sweep has run."""
        enlisted = self.filter(stage=Stage.ENLISTED, model__manufacturer__blacklisted_on=None)
        return enlisted.exclude(_past(timezone.localdate()))

    def lapsed(self) -> "EnlistmentQuerySet":
        return self.filter(_past(timezone.localdate()), stage=Stage.ENLISTED)

    def due_by(self, day: date, *fields: str) -> "EnlistmentQuerySet":
        due = Q(*(Q(**{f"{field}__lte": day}) for field in fields), _connector=Q.OR)
        return self.filter(due, stage__in=GRANTED)

    def unpaid(self) -> "EnlistmentQuerySet":
        return self.filter(pk__in=Enlistment.objects.filter(charges__status="due").values("pk"))


class Enlistment(models.Model):
    """One application for one model and, once granted, its year. A renewal is a new one."""

    model = models.ForeignKey(DeviceModel, models.PROTECT, related_name="enlistments")
    stage = models.CharField(max_length=12, choices=Stage, default=Stage.DRAFT)
    is_renewal = models.BooleanField(_("renewal"), default=False)
    part_number = models.CharField(_("model or part number"), max_length=60)
    factory_address = models.CharField(_("manufactured at"), max_length=300)
    contact = models.CharField(_("contact person"), max_length=150)
    has_backend = models.BooleanField(_("runs its own backend"), default=False)
    submitted_at = models.DateTimeField(null=True, blank=True)
    # A run of the conformance lab, which is a layer above and so cannot be a foreign key.
    lab_run_id = models.PositiveBigIntegerField(null=True, blank=True)
    report = models.FileField(
        upload_to=StoredUnder("enlistment"), validators=[validate_document], blank=True
    )
    enlisted_on = models.DateField(null=True, blank=True)
    valid_until = models.DateField(null=True, blank=True)
    review_due_on = models.DateField(_("next review"), null=True, blank=True)
    # These three follow the verified certificates.
    type_approval_until = models.DateField(null=True, blank=True)
    cop_until = models.DateField(_("conformity of production until"), null=True, blank=True)
    audit_until = models.DateField(_("backend audit until"), null=True, blank=True)

    objects = EnlistmentQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["model"], condition=Q(stage__in=IN_PROGRESS), name="one_application"
            ),
            models.UniqueConstraint(
                fields=["model"], condition=Q(stage__in=GRANTED), name="one_enlistment"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.model} (no. {self.pk})"

    @property
    def lapse(self) -> str:
        """Why it is out of date, if it is."""
        today = timezone.localdate()
        for field, cause in LAPSES.items():
            if (last_day := getattr(self, field)) and last_day < today:
                return cause % {"day": f"{last_day:%d %b %Y}"}
        return ""

    @property
    def has_lapsed(self) -> bool:
        return self.stage == Stage.ENLISTED and bool(self.lapse)

    @property
    def standing(self) -> str:
        return gettext("Lapsed") if self.has_lapsed else self.get_stage_display()

    @property
    def owed(self) -> Decimal:
        return sum((one.total for one in self.charges.all() if one.status == "due"), Decimal(0))

    @property
    def deadlines(self) -> list[tuple[str, date]]:
        """What falls due and when, soonest first."""
        if self.stage not in GRANTED:
            return []
        dated = [(str(matter), getattr(self, field)) for field, matter in DEADLINES.items()]
        return sorted((pair for pair in dated if pair[1]), key=lambda pair: pair[1])
