"""How staff take an application from submission to enlistment."""

from datetime import timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from registry.enlistment import forms
from registry.enlistment.certificates import follow_certificates
from registry.enlistment.fees import levy
from registry.enlistment.notices import announce
from registry.enlistment.periods import last_day, months_after
from registry.enlistment.steps.common import move, workflow
from registry.models import User
from registry.models.enlistment import Charge, Enlistment, Fee
from registry.models.enlistment.applications import DEADLINES, GRANTED, UNDER_REVIEW, Stage


@workflow.step(
    "Pre-qualify",
    [Stage.SUBMITTED],
    forms.RemarksForm,
    explanation=_(
        "The documents show a registered original manufacturer, not blacklisted, whose "
        "model is certified to AIS-140 with IRNSS and who will have dealers and an "
        "office in the state."
    ),
)
def prequalify(enlistment: Enlistment, user: User, remarks: str = "") -> None:
    _require_certified(enlistment, "type_approval_until")
    move(enlistment, user, Stage.PREQUALIFIED, "Pre-qualified", remarks)


@workflow.step(
    _("Pass technical evaluation"),
    [Stage.PREQUALIFIED],
    forms.EvaluationForm,
    in_bulk=False,
    explanation=_("The model meets the protocol and the hardware requirements. Attach the report."),
)
def pass_evaluation(
    enlistment: Enlistment,
    user: User,
    lab_run: int | None = None,
    report: Any = None,
    remarks: str = "",
) -> None:
    _require_paid(enlistment)
    if (lab_run is None) == (report is None):
        raise ValidationError(
            gettext("Attach one conformance report: a lab run or an uploaded file.")
        )
    model: Any = enlistment.model
    if lab_run is not None and not model.lab_runs.filter(pk=lab_run).exclude(ended_at=None):
        raise ValidationError(
            gettext("Run %(lab_run)s is not an ended lab run of %(model)s.")
            % {"lab_run": lab_run, "model": model}
        )
    enlistment.lab_run_id, enlistment.report = lab_run, report or ""
    move(enlistment, user, Stage.EVALUATED, "Passed technical evaluation", remarks)


@workflow.step(
    _("Fail this test iteration"),
    [Stage.PREQUALIFIED],
    forms.ReasonForm,
    explanation=_(
        "The application stays open for another iteration. Charge for it if none is left."
    ),
)
def fail_evaluation(enlistment: Enlistment, user: User, reason: str) -> None:
    _require_paid(enlistment)
    announce(enlistment, user, "Failed a test iteration", reason)


@workflow.step(
    _("Enlist"),
    [Stage.EVALUATED],
    forms.RemarksForm,
    explanation=_(
        "The model is published and may be tagged for a year. A renewal adds its year "
        "to what is left of the last one."
    ),
)
def enlist(enlistment: Enlistment, user: User, remarks: str = "") -> None:
    _require_paid(enlistment)
    audit = ["audit_until"] if enlistment.has_backend else []
    _require_certified(enlistment, "type_approval_until", "cop_until", *audit)
    today = starts_on = timezone.localdate()
    enlistment.review_due_on = months_after(today, 3)
    if earlier := enlistment.model.enlistments.filter(stage__in=GRANTED).first():
        if earlier.stage == Stage.SUSPENDED:
            raise ValidationError(
                gettext("%(enlistment)s is suspended. Reinstate it before renewing it.")
                % {"enlistment": earlier}
            )
        if earlier.valid_until and earlier.valid_until >= today:
            starts_on = earlier.valid_until + timedelta(days=1)
        enlistment.review_due_on = earlier.review_due_on
        move(earlier, user, Stage.RENEWED, f"Renewed as no. {enlistment.pk}")
    enlistment.enlisted_on, enlistment.valid_until = today, last_day(starts_on, years=1)
    what = f"Enlisted until {enlistment.valid_until:%d %b %Y}"
    move(enlistment, user, Stage.ENLISTED, what, remarks)


@workflow.step(
    _("Charge a fee"),
    UNDER_REVIEW + GRANTED,
    forms.ChargeForm,
    explanation=_("At today's amount and GST, which later changes to the table do not alter."),
)
def charge(enlistment: Enlistment, user: User, fee: Fee) -> None:
    levy(enlistment, user, fee)


@workflow.step(
    _("Return for correction"),
    UNDER_REVIEW,
    forms.ReasonForm,
    explanation=_(
        "The manufacturer corrects it and submits again, with no second registration fee."
    ),
)
def send_back(enlistment: Enlistment, user: User, reason: str) -> None:
    move(enlistment, user, Stage.DRAFT, "Returned for correction", reason)


@workflow.step(
    _("Reject"),
    UNDER_REVIEW,
    forms.ReasonForm,
    explanation=_("This is final: the manufacturer would have to apply afresh."),
)
def reject(enlistment: Enlistment, user: User, reason: str) -> None:
    move(enlistment, user, Stage.REJECTED, "Rejected", reason)


def _require_paid(enlistment: Enlistment) -> None:
    if due := enlistment.charges.filter(status=Charge.Status.DUE).first():
        raise ValidationError(
            gettext("Fees are paid in advance. Record the payment of “%(due)s” first.")
            % {"due": due}
        )


def _require_certified(enlistment: Enlistment, *fields: str) -> None:
    follow_certificates(enlistment)
    for field in fields:
        until = getattr(enlistment, field)
        if until is None or until < timezone.localdate():
            matter = DEADLINES[field].lower()
            raise ValidationError(
                gettext("It needs a valid, verified %(matter)s certificate first.")
                % {"matter": matter}
            )
