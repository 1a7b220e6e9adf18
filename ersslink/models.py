import secrets
import uuid

from auditlog.registry import auditlog
from django.core.validators import RegexValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from ersslink.webhook_hosts import require_allowed


def link_name(link: str) -> str:
    spelt = {"erss": "ERSS", "sms": "SMS", "vahan": "VAHAN", "email": "E-mail"}
    return spelt.get(link) or link.replace("_", " ").capitalize()


class Message(models.Model):
    """Something that must reach an outside system. The table is the outbox."""

    class State(models.TextChoices):
        PENDING = "pending", "Waiting"
        DELIVERED = "delivered", "Accepted"
        FAILED = "failed", "Failed"
        WITHDRAWN = "withdrawn", "Withdrawn"

    class Report(models.TextChoices):
        """What the network says of an SMS. Each outranks those above it, whichever comes first."""

        WITH_OPERATOR = "with_operator", "With the operator"
        HELD = "held", "Held by the operator"
        REFUSED = "refused", "Refused by the operator"
        NOT_DELIVERED = "not_delivered", "Not delivered"
        DELIVERED = "delivered", "Delivered"

    key = models.UUIDField("idempotency key", default=uuid.uuid4, unique=True, editable=False)
    link = models.CharField(max_length=20)
    purpose = models.CharField(max_length=40)
    recipient = models.CharField(max_length=254)
    payload = models.JSONField()
    # What the message is about, such as one case, so that its state can be shown there.
    subject = models.CharField(max_length=60, blank=True, db_index=True)
    # Such a message waits for the earlier ones of its link and subject.
    in_order = models.BooleanField(default=False)
    urgent = models.BooleanField(default=False)
    # A code or link that lets its reader in. Admin never shows it, and it is kept only until sent.
    is_secret = models.BooleanField(default=False)
    state = models.CharField(max_length=10, choices=State, default=State.PENDING)
    created_at = models.DateTimeField(default=timezone.now)
    due_at = models.DateTimeField("next try", default=timezone.now)
    expires_at = models.DateTimeField()
    attempts = models.PositiveIntegerField(default=0)
    last_error = models.CharField(max_length=200, blank=True)
    delivered_at = models.DateTimeField("accepted at", null=True, blank=True)
    receipt = models.CharField(max_length=100, blank=True)
    # The latest answer to a signed post, as it came.
    answered_at = models.DateTimeField(null=True, editable=False)
    answer_status = models.PositiveSmallIntegerField(null=True, editable=False)
    answer = models.BinaryField(null=True)
    report = models.CharField("delivery report", max_length=13, choices=Report, blank=True)
    report_detail = models.CharField("operator's reason", max_length=200, blank=True)
    reported_at = models.DateTimeField(null=True, blank=True)
    lacked_template = models.BooleanField("sent without a DLT template id", default=False)

    class Meta:
        verbose_name = "outgoing message"
        indexes = [
            models.Index(fields=["due_at"], condition=models.Q(state="pending"), name="outbox_due")
        ]

    def __str__(self) -> str:
        return f"{self.kind} to {self.recipient}"

    @property
    def kind(self) -> str:
        """The purpose in words: `sms.critical_alert` gives "SMS: critical alert"."""
        link, _, rest = self.purpose.partition(".")
        return f"{link_name(link)}: {rest.replace('_', ' ')}"

    @property
    def outcome(self) -> str:
        """How it fared, in a few words."""
        phrase = (self.get_report_display() or self.get_state_display()).lower()
        if self.lacked_template and self.report != self.Report.DELIVERED:
            return f"{phrase} (no DLT template id)"
        return phrase


class SmsTemplate(models.Model):
    """The id under which one kind of text is registered with the operators (TRAI's DLT)."""

    kind = models.CharField(max_length=36, unique=True, editable=False)
    dlt_id = models.CharField(
        "DLT template id",
        max_length=25,
        blank=True,
        validators=[RegexValidator(r"\A[0-9]+\Z", "A template id has only digits, usually 19.")],
    )
    # As it read when the id was entered, so that a later change of wording shows.
    registered_wording = models.TextField(blank=True, editable=False)

    class Meta:
        verbose_name = "SMS template"
        ordering = ["kind"]

    def __str__(self) -> str:
        return self.kind.replace("_", " ").capitalize()


def new_secret() -> str:
    return secrets.token_hex(24)


class Webhook(models.Model):
    """An outside system that is told by a signed post."""

    name = models.CharField(_("name"), max_length=100, unique=True)
    url = models.CharField(
        _("address"),
        max_length=500,
        validators=[require_allowed],
        help_text=_("Its host must be listed in the site's VLTS_WEBHOOK_HOSTS."),
    )
    secret = models.CharField(max_length=64, default=new_secret, editable=False)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


auditlog.register(SmsTemplate)
auditlog.register(Webhook, exclude_fields=["secret"])
