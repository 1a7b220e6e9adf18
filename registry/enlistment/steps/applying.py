"""What a manufacturer does."""

from datetime import timedelta
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from registry.enlistment import forms
from registry.enlistment.certificates import follow_certificates
from registry.enlistment.fees import levy
from registry.enlistment.steps.common import move, workflow
from registry.enlistment.workflow import lock, note
from registry.models import DeviceModel, Manufacturer, Role, User
from registry.models.enlistment import ApplicationDocument, Enlistment, Fee, ModelCertificate
from registry.models.enlistment.applications import GRANTED, IN_PROGRESS, Stage

Kind = ApplicationDocument.Kind
MAKER = Role.MANUFACTURER

FOR_A_FIRST_APPLICATION = [kind for kind in Kind if kind != Kind.OTHER]
FOR_A_RENEWAL = [Kind.APPLICATION_FORM, Kind.COMPLIANCE, Kind.DECLARATIONS]
RENEWAL_OPENS = timedelta(days=90)
MOST_DOCUMENTS = 40
MOST_APPLICATIONS = 20


@transaction.atomic
def apply(*, user: User, name: str, protocol: str, **details: Any) -> Enlistment:
    """Starts a draft. For a model that is already enlisted, it is the renewal."""
    if not user.is_active or user.role != MAKER or user.manufacturer is None:
        raise PermissionDenied
    lock(user.manufacturer)
    maker = Manufacturer.objects.get(pk=user.manufacturer.pk)
    if maker.blacklisted_on:
        raise ValidationError(
            gettext("%(maker)s is blacklisted, so it cannot apply.") % {"maker": maker}
        )
    open_ones = Enlistment.objects.filter(model__manufacturer=maker, stage__in=IN_PROGRESS)
    if open_ones.count() >= MOST_APPLICATIONS:
        raise ValidationError(
            gettext("You already have %(most)s applications in progress.")
            % {"most": MOST_APPLICATIONS}
        )
    model = _model_named(maker, " ".join(name.split()), protocol)
    if earlier := open_ones.filter(model=model).first():
        raise ValidationError(
            gettext("Application %(number)s for %(model)s is still in progress.")
            % {"number": earlier.pk, "model": model}
        )
    granted = model.enlistments.filter(stage__in=GRANTED).first()
    opens_on = granted.valid_until - RENEWAL_OPENS if granted and granted.valid_until else None
    if opens_on and opens_on > timezone.localdate():
        raise ValidationError(
            gettext("%(model)s is enlisted. Its renewal opens on %(day)s.")
            % {"model": model, "day": f"{opens_on:%d %b %Y}"}
        )
    enlistment = Enlistment(model=model, is_renewal=granted is not None, **details)
    follow_certificates(enlistment)
    enlistment.save()
    note(enlistment, user, "Renewal started" if granted else "Application started")
    return enlistment


def _model_named(maker: Manufacturer, name: str, protocol: str) -> DeviceModel:
    model = maker.device_models.filter(name__iexact=name).first()
    if model is None:
        return maker.device_models.create(name=name, protocol=protocol)
    if model.protocol != protocol:
        if model.devices.exists() or model.enlistments.filter(stage__in=GRANTED).exists():
            raise ValidationError(
                gettext("The protocol of %(model)s is “%(protocol)s”.")
                % {"model": model, "protocol": model.get_protocol_display()}
            )
        model.protocol = protocol
        model.save()
    return model


def missing_kinds(enlistment: Enlistment) -> list[ApplicationDocument.Kind]:
    needed = FOR_A_RENEWAL if enlistment.is_renewal else FOR_A_FIRST_APPLICATION
    given = set(enlistment.documents.values_list("kind", flat=True))
    return [kind for kind in needed if kind not in given]


def missing_papers(enlistment: Enlistment) -> list[str]:
    missing = [str(kind.label) for kind in missing_kinds(enlistment)]
    approvals = enlistment.model.certificates.filter(
        kind=ModelCertificate.Kind.TYPE_APPROVAL, valid_until__gte=timezone.localdate()
    )
    if not approvals.exclude(status=ModelCertificate.Status.REFUSED).exists():
        missing.append(gettext("A valid type approval certificate"))
    return missing


@workflow.step(_("Add a document"), IN_PROGRESS, forms.DocumentForm, role=MAKER)
def add_document(enlistment: Enlistment, user: User, kind: str, file: Any) -> None:
    if enlistment.documents.count() >= MOST_DOCUMENTS:
        raise ValidationError(
            gettext("An application holds %(most)s documents at most.") % {"most": MOST_DOCUMENTS}
        )
    note(enlistment, user, f"Added: {enlistment.documents.create(kind=kind, file=file)}")


@workflow.step(_("Remove a document"), [Stage.DRAFT], forms.RemovalForm, role=MAKER)
def remove_document(enlistment: Enlistment, user: User, document: ApplicationDocument) -> None:
    if enlistment.submitted_at and document.uploaded_at < enlistment.submitted_at:
        raise ValidationError(
            gettext("A document that was submitted is kept. Add the right one beside it.")
        )
    note(enlistment, user, f"Removed: {document}")
    document.delete()
    transaction.on_commit(lambda: document.file.delete(save=False), robust=True)


@workflow.step(_("Change the details"), [Stage.DRAFT], forms.DetailsForm, role=MAKER)
def amend(enlistment: Enlistment, user: User, **details: Any) -> None:
    for field, value in details.items():
        setattr(enlistment, field, value)
    follow_certificates(enlistment)
    enlistment.save()
    note(enlistment, user, "Details changed")


@workflow.step(
    _("Submit the application"),
    [Stage.DRAFT],
    forms.SubmissionForm,
    role=MAKER,
    explanation=_("Applications are taken in the order in which they are submitted."),
)
def submit(enlistment: Enlistment, user: User, declared: bool, fee: Fee | None = None) -> None:
    if missing := missing_papers(enlistment):
        raise ValidationError(
            gettext("Upload these first: %(names)s.") % {"names": "; ".join(missing)}
        )
    enlistment.submitted_at = timezone.now()
    move(enlistment, user, Stage.SUBMITTED, "Submitted, with the declaration")
    if fee:
        levy(enlistment, user, fee)


@workflow.step(
    _("Withdraw the application"),
    IN_PROGRESS,
    forms.RemarksForm,
    role=MAKER,
    explanation=_("This cannot be undone, and fees are not refunded."),
)
def withdraw(enlistment: Enlistment, user: User, remarks: str = "") -> None:
    move(enlistment, user, Stage.WITHDRAWN, "Withdrawn", remarks)
