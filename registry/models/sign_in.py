from datetime import datetime

from django.db import models
from django.utils import timezone
from django_otp.models import SideChannelDevice, ThrottlingMixin

from registry.fields import MobileField
from registry.models.accounts import User

MOST_GUESSES = 5


class TextedCode(ThrottlingMixin, SideChannelDevice):  # type: ignore[misc]
    """One code sent by SMS. The last day's rows are also the count that limits sending."""

    class Purpose(models.TextChoices):
        """Each is also the kind of SMS."""

        SIGN_IN = "sign_in_code"
        TAGGING = "tagging_code"

    audited = False

    # Who asked for it. Nobody is known yet when it is for signing in.
    user: "models.ForeignKey[User | None, User | None]" = models.ForeignKey(
        User, models.CASCADE, null=True, related_name="+"
    )
    address: "models.GenericIPAddressField[str | None, str | None]" = models.GenericIPAddressField(
        null=True, db_index=True
    )
    purpose: "models.CharField[str, str]" = models.CharField(max_length=12, choices=Purpose)
    mobile = MobileField(db_index=True)
    deed: "models.CharField[str, str]" = models.CharField(max_length=80, blank=True)
    created_at: "models.DateTimeField[datetime, datetime]" = models.DateTimeField(
        default=timezone.now, db_index=True
    )

    def __str__(self) -> str:
        return f"{self.get_purpose_display()} for {self.mobile}"

    @property
    def is_live(self) -> bool:
        has_guesses = self.throttling_failure_count < MOST_GUESSES
        return bool(self.token and has_guesses and timezone.now() < self.valid_until)
