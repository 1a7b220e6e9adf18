from django.db import models
from django.utils.translation import gettext_lazy as _

from registry.models.accounts import Role, User
from registry.models.devices import DeviceModel
from registry.models.enlistment.applications import Enlistment
from registry.uploads import StoredUnder, validate_document


class ApplicationDocument(models.Model):
    class Kind(models.TextChoices):
        APPLICATION_FORM = "application_form", _("Signed application form")
        INCORPORATION = "incorporation", _("Incorporation or registration certificate")
        OEM = "oem", _("Proof of being the original manufacturer")
        TEST_REPORTS = "test_reports", _("AIS-140 test reports, with IRNSS")
        PHOTOGRAPH = "photograph", _("Photograph of the name and number on the device")
        COMPLIANCE = "compliance", _("Statement of compliance with the specifications")
        DECLARATIONS = "declarations", _("Signed self-declarations")
        COMPANY = "company", _("Company and factory details")
        OTHER = "other", _("Other document")

    enlistment = models.ForeignKey(Enlistment, models.PROTECT, related_name="documents")
    kind = models.CharField(max_length=16, choices=Kind)
    file = models.FileField(upload_to=StoredUnder("enlistment"), validators=[validate_document])
    uploaded_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.get_kind_display()


class ModelCertificateQuerySet(models.QuerySet["ModelCertificate"]):
    def visible_to(self, user: User) -> "ModelCertificateQuerySet":
        if user.is_active and user.role in (Role.ADMIN, Role.AGENCY):
            return self.all()
        if user.is_active and user.role == Role.MANUFACTURER and user.manufacturer_id:
            return self.filter(model__manufacturer_id=user.manufacturer_id)
        return self.none()


class ModelCertificate(models.Model):
    """What a testing agency has certified. It counts once it is verified."""

    class Kind(models.TextChoices):
        TYPE_APPROVAL = "type_approval", _("Type approval")
        COP = "cop", _("Conformity of production")
        BACKEND_AUDIT = "backend_audit", _("Backend audit")

    class Status(models.TextChoices):
        UNVERIFIED = "unverified", _("Awaiting verification")
        VERIFIED = "verified", _("Verified")
        REFUSED = "refused", _("Refused")

    model = models.ForeignKey(DeviceModel, models.PROTECT, related_name="certificates")
    kind = models.CharField(max_length=14, choices=Kind)
    number = models.CharField(_("certificate number"), max_length=50)
    issued_by = models.CharField(max_length=100, help_text=_("The testing agency."))
    issued_on = models.DateField()
    valid_until = models.DateField()
    file = models.FileField(upload_to=StoredUnder("enlistment"), validators=[validate_document])
    status = models.CharField(max_length=10, choices=Status, default=Status.UNVERIFIED)
    refusal = models.CharField(_("reason for refusal"), max_length=1000, blank=True)
    uploaded_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    uploaded_at = models.DateTimeField(auto_now_add=True)

    objects = ModelCertificateQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.number}"
