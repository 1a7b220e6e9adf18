"""Charging a fee, and settling it."""

from datetime import date

from django.utils.translation import gettext_lazy as _

from registry.enlistment.forms import PaymentForm, ReasonForm
from registry.enlistment.notices import announce
from registry.enlistment.workflow import Workflow
from registry.models import User
from registry.models.enlistment import Charge, Enlistment, Fee

workflow: Workflow[Charge] = Workflow(
    lambda charge: Charge.Status(charge.status),
    lambda charge: charge.enlistment.model.manufacturer,
)


def levy(enlistment: Enlistment, user: User, fee: Fee) -> None:
    charge = enlistment.charges.create(
        name=fee.name,
        amount=fee.amount,
        gst_percent=fee.gst_percent,
        is_registration=fee.is_registration,
    )
    announce(enlistment, user, f"Charged ₹{charge.total:,} with GST", fee.name)


@workflow.step(
    _("Record payment"),
    [Charge.Status.DUE],
    PaymentForm,
    explanation=_("The whole amount, with GST, has been received."),
)
def pay(charge: Charge, user: User, paid_on: date, reference: str) -> None:
    charge.status, charge.paid_on = Charge.Status.PAID, paid_on
    charge.payment_reference = reference
    charge.save()
    announce(charge.enlistment, user, f"Paid ₹{charge.total:,}", f"{charge.name}; {reference}")


@workflow.step(
    _("Waive"),
    [Charge.Status.DUE],
    ReasonForm,
    explanation=_("For a fee charged by mistake, or no longer owed."),
)
def waive(charge: Charge, user: User, reason: str) -> None:
    charge.status = Charge.Status.WAIVED
    charge.save()
    announce(charge.enlistment, user, f"Waived ₹{charge.total:,}", f"{charge.name}; {reason}")
