from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from registry.enlistment.reminders import NOTICE
from registry.models import Dealer, Role, User
from registry.models.enlistment import Charge, Enlistment, ModelCertificate
from registry.models.enlistment.applications import LAPSES, UNDER_REVIEW, Stage
from registry.waiting import Waiting


def waiting_for(user: User) -> list[Waiting]:
    soon, page = timezone.localdate() + NOTICE, reverse("enlistment")
    if user.role == Role.ADMIN:
        return _for_staff()
    if user.role == Role.AGENCY:
        due = Enlistment.objects.due_by(soon, "type_approval_until", "cop_until", "audit_until")
        return [Waiting(due.count(), _("models with a certificate due within 30 days"), page)]
    if user.role != Role.MANUFACTURER:
        return []
    own = Enlistment.objects.visible_to(user)
    nearly = own.in_force().due_by(soon, *LAPSES, "audit_until")
    return [
        Waiting(own.filter(stage=Stage.DRAFT).count(), _("applications to submit"), page),
        Waiting(own.unpaid().count(), _("applications with a fee to pay"), page),
        Waiting(nearly.count(), _("models with a renewal or certificate due within 30 days"), page),
        Waiting(own.lapsed().count(), _("lapsed models"), page, is_overdue=True),
    ]


def _for_staff() -> list[Waiting]:
    def line(rows: QuerySet[Any], label: str, query: str, is_overdue: bool = False) -> Waiting:
        page = reverse(f"admin:registry_{rows.model._meta.model_name}_changelist")
        return Waiting(rows.count(), label, f"{page}?{query}", is_overdue)

    enlistments, dealers = Enlistment.objects, Dealer.objects
    applications = enlistments.filter(stage__in=UNDER_REVIEW)
    certificates = ModelCertificate.objects.filter(status=ModelCertificate.Status.UNVERIFIED)
    unpaid = Charge.objects.filter(status=Charge.Status.DUE)
    reviews = enlistments.due_by(timezone.localdate(), "review_due_on")
    proposed = dealers.filter(standing=Dealer.Standing.PROPOSED)
    inspected = dealers.filter(standing=Dealer.Standing.INSPECTED)
    return [
        line(applications, _("enlistment applications to decide"), "needs=decision"),
        line(certificates, _("certificates to verify"), "status__exact=unverified"),
        line(unpaid, _("enlistment fees unpaid"), "status__exact=due"),
        line(reviews, _("quarterly reviews due"), "needs=review", is_overdue=True),
        line(proposed, _("dealers to inspect"), "standing__exact=proposed"),
        line(inspected, _("dealers to approve"), "standing__exact=inspected"),
    ]
