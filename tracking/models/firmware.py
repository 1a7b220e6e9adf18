import secrets

from django.conf import settings
from django.core.validators import RegexValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.models import DeviceModel, Role, User

VERSION = RegexValidator(
    r"\A[A-Za-z0-9][A-Za-z0-9._-]*\Z", _("A version holds letters, digits, dots, _ and - only.")
)


def new_token() -> str:
    return secrets.token_hex(16)


class ReleaseQuerySet(models.QuerySet["FirmwareRelease"]):
    def visible_to(self, user: User) -> "ReleaseQuerySet":
        if user.is_active and user.role in (Role.ADMIN, Role.AGENCY):
            return self.all()
        if user.is_active and user.role == Role.MANUFACTURER:
            return self.filter(model__manufacturer=user.manufacturer_id)
        return self.none()


class FirmwareRelease(models.Model):
    """A binary kept for audit (AIS-140 clause 7 p). It is never changed or removed."""

    model = models.ForeignKey(DeviceModel, models.PROTECT, related_name="releases")
    version = models.CharField(max_length=32, validators=[VERSION])
    notes = models.CharField(max_length=500, blank=True)
    file = models.FileField(upload_to="firmware")
    file_name = models.CharField(max_length=100)
    size = models.PositiveIntegerField(_("size in bytes"))
    sha256 = models.CharField("SHA-256", max_length=64)
    # Devices cannot sign in, so their address for the file is its secret.
    token = models.CharField(max_length=32, unique=True, default=new_token, editable=False)
    uploaded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField(default=timezone.now)

    objects = ReleaseQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["model", "version"], name="one_release_per_version")
        ]

    def __str__(self) -> str:
        return f"{self.model} {self.version}"

    @property
    def url_for_devices(self) -> str:
        return settings.PUBLIC_URL + reverse("firmware-for-devices", args=[self.token])
