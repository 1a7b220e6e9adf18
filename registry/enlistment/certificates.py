"""Type approval, conformity of production and backend audit, and the dates that follow."""

from datetime import date, timedelta
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from registry.enlistment.forms import ReasonForm
from registry.enlistment.notices import announce
from registry.enlistment.periods import last_day
from registry.enlistment.workflow import Workflow, lock
from registry.models import DeviceModel, Role, User
from registry.models.enlistment import Enlistment, ModelCertificate
from registry.models.enlistment.applications import GRANTED, IN_PROGRESS

Kind, Status = ModelCertificate.Kind, ModelCertificate.Status

# The longest that each counts for, whatever its paper says (AIS-140 8.1 g and 8.5).
YEARS = {Kind.TYPE_APPROVAL: 3, Kind.COP: 1, Kind.BACKEND_AUDIT: 1}
MOST_UNVERIFIED = 10
UPLOADERS = (Role.MANUFACTURER, Role.AGENCY, Role.ADMIN)

workflow: Workflow[ModelCertificate] = Workflow(
    lambda certificate: Status(certificate.status),
    lambda certificate: certificate.model.manufacturer,
)


def certifiable_by(user: User) -> QuerySet[DeviceModel]:
    if user.is_active and user.role in (Role.ADMIN, Role.AGENCY):
        return DeviceModel.objects.all()
    if user.is_active and user.role == Role.MANUFACTURER and user.manufacturer_id:
        return DeviceModel.objects.filter(manufacturer_id=user.manufacturer_id)
    return DeviceModel.objects.none()


@transaction.atomic
def upload(*, user: User, model: DeviceModel, **details: Any) -> ModelCertificate:
    """A testing agency's own upload counts at once. Any other waits for staff to verify it."""
    if not certifiable_by(user).filter(pk=model.pk).exists():
        raise PermissionDenied
    lock(model.manufacturer)
    certificate = ModelCertificate(model=model, uploaded_by=user, **details)
    if certificate.valid_until <= certificate.issued_on:
        raise ValidationError(
            gettext("A certificate must be valid until after the day it was issued.")
        )
    same = model.certificates.filter(
        kind=certificate.kind, number__iexact=certificate.number, issued_on=certificate.issued_on
    )
    is_agency = user.role == Role.AGENCY
    if same.filter(status=Status.VERIFIED) or (
        not is_agency and same.filter(status=Status.UNVERIFIED)
    ):
        raise ValidationError(
            gettext("%(certificate)s is already uploaded for %(model)s.")
            % {"certificate": certificate, "model": model}
        )
    waiting = model.certificates.filter(status=Status.UNVERIFIED)
    if not is_agency and waiting.count() >= MOST_UNVERIFIED:
        raise ValidationError(
            gettext("%(most)s certificates of %(model)s await verification.")
            % {"most": MOST_UNVERIFIED, "model": model}
        )
    certificate.save()
    if is_agency:
        _settle(certificate, user, Status.VERIFIED)
    return certificate


@workflow.step(
    _("Verify"),
    [Status.UNVERIFIED],
    explanation=_(
        "Check the file against the number and dates. The model's deadlines then follow it."
    ),
)
def verify(certificate: ModelCertificate, user: User) -> None:
    _settle(certificate, user, Status.VERIFIED)


@workflow.step(
    _("Refuse or revoke"),
    [Status.UNVERIFIED, Status.VERIFIED],
    ReasonForm,
    explanation=_("It stops counting, which lapses an enlistment that rests on it."),
)
def refuse(certificate: ModelCertificate, user: User, reason: str) -> None:
    certificate.refusal = reason
    _settle(certificate, user, Status.REFUSED)


def _settle(certificate: ModelCertificate, user: User, status: str) -> None:
    certificate.status = status
    certificate.save()
    model = certificate.model
    if certificate.kind == Kind.TYPE_APPROVAL:
        latest = _verified(Kind.TYPE_APPROVAL, model=model).order_by("issued_on", "pk").last()
        model.type_approval_number = latest.number if latest else ""
        model.save(update_fields=["type_approval_number"])
    live = Enlistment.objects.filter(stage__in=IN_PROGRESS + GRANTED)
    if certificate.kind == Kind.BACKEND_AUDIT:
        # A manufacturer has one backend for all its models.
        live = live.filter(model__manufacturer=model.manufacturer, has_backend=True)
    else:
        live = live.filter(model=model)
    for enlistment in live:
        follow_certificates(enlistment)
        enlistment.save()
        announce(enlistment, user, f"{certificate} {status}", certificate.refusal)


def follow_certificates(enlistment: Enlistment) -> None:
    """Sets its three certified dates, without saving."""
    model = enlistment.model
    approvals = _verified(Kind.TYPE_APPROVAL, model=model)
    # Conformity of production first falls due a year after the first certification.
    first_year = [last_day(first.issued_on, years=1) for first in approvals.order_by("issued_on")]
    audits = _verified(Kind.BACKEND_AUDIT, model__manufacturer=model.manufacturer)
    # A granted enlistment whose certificates were all revoked must not be left with no deadline.
    never = timezone.localdate() - timedelta(days=1) if enlistment.stage in GRANTED else None
    enlistment.type_approval_until = max(_ends(approvals), default=never)
    enlistment.cop_until = max(
        _ends(_verified(Kind.COP, model=model)) + first_year[:1], default=never
    )
    enlistment.audit_until = max(_ends(audits), default=never) if enlistment.has_backend else None


def _verified(kind: str, **conditions: object) -> QuerySet[ModelCertificate]:
    return ModelCertificate.objects.filter(kind=kind, status=Status.VERIFIED, **conditions)


def _ends(certificates: QuerySet[ModelCertificate]) -> list[date]:
    return [
        min(one.valid_until, last_day(one.issued_on, years=YEARS[Kind(one.kind)]))
        for one in certificates
    ]
