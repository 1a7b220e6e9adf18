from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _


class Policy(models.Model):
    """How the control room works. There is one row."""

    class Mode(models.TextChoices):
        FILTER = "filter", _("Filter and forward")
        DIRECT = "direct", _("Direct forward")

    mode = models.CharField(
        max_length=6,
        choices=Mode,
        default=Mode.FILTER,
        help_text=_("Direct forward sends every panic to ERSS as it arrives."),
    )
    forward_unattended = models.BooleanField(
        "forward unattended cases",
        default=False,
        help_text=_("When no console is connected, or five minutes pass without a call."),
    )

    class Meta:
        verbose_name = verbose_name_plural = "control room policy"

    def __str__(self) -> str:
        return self.get_mode_display()

    @classmethod
    def current(cls) -> "Policy":
        return cls.objects.first() or cls(pk=1)


class Console(models.Model):
    """When a user's control room last loaded its queue."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, primary_key=True)
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Console of {self.user}"
