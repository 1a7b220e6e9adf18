"""What staff do once a model is enlisted. None of it touches a device that is already fitted."""

from datetime import date

from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from registry.enlistment import forms
from registry.enlistment.notices import announce
from registry.enlistment.periods import months_after
from registry.enlistment.steps.common import move, workflow
from registry.models import User
from registry.models.enlistment import Enlistment
from registry.models.enlistment.applications import GRANTED, IN_PROGRESS, Stage


@workflow.step(
    _("Record quarterly review"),
    GRANTED,
    forms.FindingsForm,
    explanation=_("The next review falls due three months after this one."),
)
def review(
    enlistment: Enlistment, user: User, held_on: date, findings: str, satisfactory: bool
) -> None:
    if enlistment.enlisted_on and held_on < enlistment.enlisted_on:
        raise ValidationError(
            gettext("It was enlisted only on %(day)s.")
            % {"day": f"{enlistment.enlisted_on:%d %b %Y}"}
        )
    next_on = months_after(held_on, 3)
    enlistment.review_due_on = max(next_on, enlistment.review_due_on or next_on)
    enlistment.save()
    verdict = "satisfactory" if satisfactory else "not satisfactory"
    announce(enlistment, user, f"Reviewed on {held_on:%d %b %Y}: {verdict}", findings)


@workflow.step(
    _("Suspend"),
    [Stage.ENLISTED],
    forms.ReasonForm,
    explanation=_(
        "No more devices can be tagged until it is reinstated. Fitted devices keep working."
    ),
)
def suspend(enlistment: Enlistment, user: User, reason: str) -> None:
    move(enlistment, user, Stage.SUSPENDED, "Suspended", reason)


@workflow.step(
    _("Reinstate"),
    [Stage.SUSPENDED],
    forms.ReasonForm,
    explanation=_("Ends the suspension. The validity is not extended."),
)
def reinstate(enlistment: Enlistment, user: User, reason: str) -> None:
    move(enlistment, user, Stage.ENLISTED, "Reinstated", reason)


@workflow.step(
    _("Cancel the enlistment"),
    GRANTED,
    forms.ReasonForm,
    explanation=_("This is final, and ends any renewal in progress. Fitted devices keep working."),
)
def cancel(enlistment: Enlistment, user: User, reason: str) -> None:
    move(enlistment, user, Stage.CANCELLED, "Cancelled", reason)
    for renewal in enlistment.model.enlistments.filter(stage__in=IN_PROGRESS):
        move(renewal, user, Stage.REJECTED, "Rejected, as the enlistment was cancelled", reason)
