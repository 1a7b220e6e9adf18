from datetime import datetime, timedelta

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from registry.fields import MobileField
from registry.models.accounts import CONTROL_ROOM_ROLES, Role, User
from registry.models.devices import Device
from registry.models.organisations import Dealer, Manufacturer
from registry.models.vehicles import Owner, Vehicle
from registry.uploads import StoredUnder, validate_document

TIME_TO_RESOLVE = timedelta(hours=48)
LONGEST_TITLE = 150
LONGEST_TEXT = 10_000
DESK_ROLES = (*CONTROL_ROOM_ROLES, Role.ADMIN)


def deadline_from_now() -> datetime:
    return timezone.now() + TIME_TO_RESOLVE


class ComplaintQuerySet(models.QuerySet["Complaint"]):
    def visible_to(self, user: User) -> "ComplaintQuerySet":
        if user.is_official:
            in_jurisdiction = Q(vehicle__office_id__in=user.office_ids)
            own = Q(vehicle=None, raised_by=user)
            return self.all() if user.statewide else self.filter(in_jurisdiction | own)
        party = getattr(user, f"{user.role}_id", None)
        return self.filter(**{user.role: party}) if user.is_active and party else self.none()

    def open(self) -> "ComplaintQuerySet":
        return self.filter(state=Complaint.State.OPEN)

    def overdue(self) -> "ComplaintQuerySet":
        return self.open().filter(due_at__lte=timezone.now())


class Complaint(models.Model):
    """It keeps the parties it was routed to, so a vehicle's next owner or dealer never sees it."""

    class Channel(models.TextChoices):
        WEB = "web", _("Web")
        EMAIL = "email", _("E-mail")
        PHONE = "phone", _("Phone call")
        CONTROL_ROOM = "control_room", _("Control room")

    class State(models.TextChoices):
        OPEN = "open"
        RESOLVED = "resolved", _("Resolved")

    title = models.CharField(max_length=LONGEST_TITLE)
    channel = models.CharField(max_length=12, choices=Channel)
    state = models.CharField(max_length=8, choices=State, default=State.OPEN)
    vehicle = models.ForeignKey(Vehicle, models.PROTECT, null=True, related_name="complaints")
    device = models.ForeignKey(Device, models.PROTECT, null=True, related_name="complaints")
    dealer = models.ForeignKey(Dealer, models.PROTECT, null=True, related_name="complaints")
    manufacturer = models.ForeignKey(
        Manufacturer, models.PROTECT, null=True, related_name="complaints"
    )
    # Empty unless the owner may read it: a complaint may be about the owner.
    owner = models.ForeignKey(Owner, models.PROTECT, null=True, related_name="complaints")
    raised_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    contact_name = models.CharField(max_length=150, blank=True)
    contact_mobile = MobileField(blank=True)
    contact_email = models.EmailField(blank=True, db_index=True)
    opened_at = models.DateTimeField(default=timezone.now)
    due_at = models.DateTimeField(default=deadline_from_now)
    escalated_at = models.DateTimeField(null=True)
    resolved_at = models.DateTimeField(null=True)

    objects = ComplaintQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["due_at"], condition=Q(state="open"), name="complaint_due")]
        constraints = [
            models.UniqueConstraint(
                fields=["vehicle", "device", "owner"],
                condition=Q(state="open", channel="control_room"),
                name="one_open_fault_per_vehicle",
            )
        ]

    def __str__(self) -> str:
        return f"Complaint {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("complaint", args=[self.pk])

    @property
    def heading(self) -> str:
        return gettext("Complaint %(number)s") % {"number": self.pk}

    @property
    def shown_title(self) -> str:
        """Only our own words are translated, never a person's."""
        return gettext(self.title) if self.channel == self.Channel.CONTROL_ROOM else self.title

    @property
    def is_open(self) -> bool:
        return self.state == self.State.OPEN

    @property
    def is_overdue(self) -> bool:
        return self.is_open and self.due_at <= timezone.now()


class Audience(models.TextChoices):
    EVERYONE = "everyone", "Everyone on this complaint"
    INTERNAL = "internal", "Internal: dealer, manufacturer and officials"
    OFFICIALS = "officials", "Officials only"


def audiences_of(user: User) -> list[Audience]:
    """What the user may read, and so may write."""
    if user.is_official:
        return list(Audience)
    if user.role in (Role.DEALER, Role.MANUFACTURER):
        return [Audience.EVERYONE, Audience.INTERNAL]
    return [Audience.EVERYONE]


class EntryQuerySet(models.QuerySet["ComplaintEntry"]):
    def readable_by(self, user: User) -> "EntryQuerySet":
        complaints = Complaint.objects.visible_to(user)
        return self.filter(complaint__in=complaints, audience__in=audiences_of(user))


class ComplaintEntry(models.Model):
    """One step in a complaint's story. Nothing edits or deletes it."""

    class Kind(models.TextChoices):
        OPENED = "opened", _("Opened")
        REPLY = "reply", _("Reply")
        FAULT = "fault", _("Fault reported")
        ROUTED = "routed"
        ESCALATED = "escalated", _("Escalated")
        RESOLVED = "resolved", _("Resolved")
        REOPENED = "reopened", _("Reopened")

    audited = False

    complaint = models.ForeignKey(Complaint, models.PROTECT, related_name="entries")
    kind = models.CharField(max_length=10, choices=Kind)
    audience = models.CharField(max_length=10, choices=Audience, default=Audience.EVERYONE)
    author = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    author_name = models.CharField(max_length=320)
    text = models.TextField()
    created_at = models.DateTimeField(default=timezone.now)
    # Of an e-mail: its Message-ID, for replies to find, and a digest that drops a second delivery.
    mail_id = models.CharField(max_length=250, blank=True, db_index=True)
    mail_digest = models.CharField(max_length=64, blank=True)

    objects = EntryQuerySet.as_manager()

    class Meta:
        ordering = ["id"]
        verbose_name_plural = "complaint entries"
        constraints = [
            models.UniqueConstraint(
                fields=["mail_digest"], condition=~Q(mail_digest=""), name="each_mail_once"
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} by {self.author_name}"

    @property
    def shown_author(self) -> str:
        return gettext(self.author_name) if self._is_our_own else self.author_name

    @property
    def shown_text(self) -> str:
        return "\n".join(map(gettext, self.text.splitlines())) if self._is_our_own else self.text

    @property
    def _is_our_own(self) -> bool:
        return self.kind in (self.Kind.FAULT, self.Kind.ESCALATED)


class ComplaintAttachment(models.Model):
    audited = False

    entry = models.ForeignKey(ComplaintEntry, models.PROTECT, related_name="attachments")
    name = models.CharField(max_length=100)
    file = models.FileField(upload_to=StoredUnder("complaints"), validators=[validate_document])

    def __str__(self) -> str:
        return self.name
