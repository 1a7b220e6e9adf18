"""Inspecting, approving and terminating dealers, and blacklisting manufacturers."""

from collections.abc import Collection
from datetime import date

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from registry.enlistment import forms
from registry.enlistment.notices import announce
from registry.enlistment.steps.common import move
from registry.enlistment.workflow import Workflow
from registry.models import Dealer, Manufacturer, Office, User
from registry.models.enlistment import Enlistment
from registry.models.enlistment.applications import GRANTED, IN_PROGRESS, Stage
from registry.models.organisations import Zone

Standing = Dealer.Standing


class Repute(models.TextChoices):
    GOOD = "good", _("In good standing")
    BLACKLISTED = "blacklisted", _("Blacklisted")


dealers: Workflow[Dealer] = Workflow(lambda dealer: Standing(dealer.standing), lambda firm: firm)
manufacturers: Workflow[Manufacturer] = Workflow(
    lambda maker: Repute.BLACKLISTED if maker.blacklisted_on else Repute.GOOD, lambda firm: firm
)


@dealers.step(
    _("Record site inspection"),
    Standing.values,
    forms.FindingsForm,
    in_bulk=False,
    explanation=_(
        "Look for premises, a computer, internet, an office phone and trained "
        "technicians. An approved dealer stays approved until it is terminated."
    ),
)
def inspect(dealer: Dealer, user: User, held_on: date, findings: str, satisfactory: bool) -> None:
    dealer.inspected_on = held_on
    if satisfactory and dealer.standing != Standing.APPROVED:
        dealer.standing = Standing.INSPECTED
    elif not satisfactory and dealer.standing == Standing.INSPECTED:
        dealer.standing = Standing.PROPOSED
    dealer.save()
    verdict = "satisfactory" if satisfactory else "not satisfactory"
    announce(dealer, user, f"Inspected on {held_on:%d %b %Y}: {verdict}", findings)


@dealers.step(
    _("Approve by zone"),
    [Standing.INSPECTED, Standing.APPROVED],
    forms.ApprovalForm,
    in_bulk=False,
    explanation=_("Where it may fit devices, and whose. This replaces any earlier approval."),
)
def approve(
    dealer: Dealer,
    user: User,
    manufacturers: Collection[Manufacturer],
    zones: Collection[Zone] = (),
    offices: Collection[Office] = (),
) -> None:
    area = {*offices, *Office.objects.filter(zone__in=zones)}
    if not area:
        raise ValidationError(gettext("Choose at least one office, or a zone that has offices."))
    dealer.standing = Standing.APPROVED
    dealer.save()
    dealer.offices.set(area)
    dealer.manufacturers.set(manufacturers)
    codes = ", ".join(sorted(office.code for office in area))
    announce(dealer, user, "Approved", f"For {codes}; {', '.join(map(str, manufacturers))}.")


@dealers.step(
    _("Terminate"),
    [Standing.APPROVED],
    forms.ReasonForm,
    explanation=_(
        "It can tag no more, and its manufacturers are asked to arrange another dealer."
        " Devices that it fitted keep working."
    ),
)
def terminate(dealer: Dealer, user: User, reason: str) -> None:
    dealer.standing = Standing.TERMINATED
    dealer.save()
    announce(dealer, user, "Approval terminated", reason)
    for maker in dealer.manufacturers.all():
        announce(maker, user, f"Dealer {dealer} terminated", "Arrange another in the same region.")


@manufacturers.step(
    _("Blacklist"),
    [Repute.GOOD],
    forms.ReasonForm,
    explanation=_(
        "Cancels all its enlistments, rejects its applications and bars new ones. "
        "Fitted devices keep working."
    ),
)
def blacklist(maker: Manufacturer, user: User, reason: str) -> None:
    maker.blacklisted_on = timezone.localdate()
    maker.save()
    announce(maker, user, "Blacklisted", reason)
    live = Enlistment.objects.filter(model__manufacturer=maker, stage__in=GRANTED + IN_PROGRESS)
    for enlistment in live:
        stage = Stage.CANCELLED if enlistment.stage in GRANTED else Stage.REJECTED
        move(enlistment, user, stage, f"{stage.label}, as the manufacturer is blacklisted", reason)


@manufacturers.step(
    _("Lift the blacklisting"),
    [Repute.BLACKLISTED],
    forms.ReasonForm,
    explanation=_("It may apply again. Its cancelled enlistments stay cancelled."),
)
def lift_blacklisting(maker: Manufacturer, user: User, reason: str) -> None:
    maker.blacklisted_on = None
    maker.save()
    announce(maker, user, "Blacklisting lifted", reason)
