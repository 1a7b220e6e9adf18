from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from registry.models import DeviceModel
from tracking.protocols.profiles import CHECKSUMS, MAX_REPLY, Profile

CLOCK_CHOICES = {"": _("As its protocol says"), "utc": "UTC", "ist": "IST"}
CHECKSUM_CHOICES = {"": _("Find out from its frames"), "none": _("None"), **CHECKSUMS}
PRINTABLE = RegexValidator(r"\A[ -~]*\Z", _("Use printable ASCII characters only."))


def wording_field(
    default: str, help_text: StrOrPromise, *, needs: str = ""
) -> "models.CharField[str, str]":
    validators = [PRINTABLE]
    if needs:
        validators.append(
            RegexValidator(
                rf"\{{{needs}\}}",
                format_lazy(_("This must hold {placeholder}."), placeholder=f"{{{needs}}}"),
            )
        )
    return models.CharField(
        max_length=160,
        default=default,
        blank=not default,
        validators=validators,
        help_text=help_text,
    )


class DeviceProfile(models.Model):
    """How one device model departs from the usual. A model without one needs nothing here."""

    model = models.OneToOneField(
        DeviceModel, models.CASCADE, primary_key=True, related_name="profile"
    )
    alert_ids = models.JSONField(default=dict, blank=True)
    clock = models.CharField(max_length=3, blank=True, choices=CLOCK_CHOICES)
    checksum = models.CharField(max_length=30, blank=True, choices=CHECKSUM_CHOICES)
    login_reply = models.CharField(max_length=MAX_REPLY, blank=True)
    health_reply = models.CharField(max_length=MAX_REPLY, blank=True)
    report_reply = models.CharField(max_length=MAX_REPLY, blank=True)
    separator = models.CharField(max_length=1, blank=True, help_text=_("If not a comma."))
    report_fields = models.JSONField(default=list, blank=True)

    stop_wording = wording_field("SET EO", _("Ends an emergency."))
    set_wording = wording_field("SET {parameters}", _("Such as SL:60,UR:20."), needs="parameters")
    get_wording = wording_field("GET {parameters}", _("Such as SL,UR."), needs="parameters")
    clear_wording = wording_field("CLR {parameters}", _("Such as SL,UR."), needs="parameters")
    firmware_wording = wording_field(
        "", _("Starts an update. It may hold {url}, {version}, {size} and {sha256}.")
    )

    def __str__(self) -> str:
        return f"Profile of {self.model}"

    def clean(self) -> None:
        try:
            self.for_decoder()
        except ValueError as error:
            raise ValidationError(str(error)) from None

    @classmethod
    def of(cls, model_id: int) -> "DeviceProfile":
        return cls.objects.filter(model_id=model_id).first() or cls(model_id=model_id)

    def for_decoder(self) -> Profile:
        return Profile(
            alert_ids=self.alert_ids,
            clock=self.clock,
            checksum=self.checksum,
            login_reply=self.login_reply,
            health_reply=self.health_reply,
            report_reply=self.report_reply,
            separator=self.separator,
            field_order=tuple(self.report_fields),
        )
