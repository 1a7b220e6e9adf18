import uuid

from django.db import models
from django.utils import timezone


class Message(models.Model):
    """Something that must reach an outside system. The table is the outbox."""

    class State(models.TextChoices):
        PENDING = "pending", "Waiting"
        DELIVERED = "delivered", "Accepted"
        FAILED = "failed", "Failed"
        WITHDRAWN = "withdrawn", "Withdrawn"

    key = models.UUIDField("idempotency key", default=uuid.uuid4, unique=True, editable=False)
    link = models.CharField(max_length=20)
    purpose = models.CharField(max_length=40)
    recipient = models.CharField(max_length=100)
    payload = models.JSONField()
    # What the message is about, such as one case, so that its state can be shown there.
    subject = models.CharField(max_length=60, blank=True, db_index=True)
    # Such a message waits for the earlier ones of its link and subject.
    in_order = models.BooleanField(default=False)
    urgent = models.BooleanField(default=False)
    state = models.CharField(max_length=10, choices=State, default=State.PENDING)
    created_at = models.DateTimeField(default=timezone.now)
    due_at = models.DateTimeField("next try", default=timezone.now)
    expires_at = models.DateTimeField()
    attempts = models.PositiveIntegerField(default=0)
    last_error = models.CharField(max_length=200, blank=True)
    delivered_at = models.DateTimeField("accepted at", null=True, blank=True)
    receipt = models.CharField(max_length=100, blank=True)

    class Meta:
        verbose_name = "outgoing message"
        indexes = [
            models.Index(fields=["due_at"], condition=models.Q(state="pending"), name="outbox_due")
        ]

    def __str__(self) -> str:
        return f"{self.purpose} to {self.recipient}"
