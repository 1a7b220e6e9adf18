"""What every change to a case shares: the lock, the timeline, the claim and the hint."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _

from alerts.announcing import announce_case
from alerts.models import Emergency, Step
from alerts.models.emergencies import EmergencyQuerySet
from registry.models import User


class Refused(Exception):
    """The case does not allow this now. The message tells the operator why."""


@contextmanager
def editing(cases: EmergencyQuerySet, **lookup: object) -> Iterator[Emergency]:
    """Locks the case. On leaving, saves it and tells the screens."""
    with transaction.atomic():
        case = get_object_or_404(cases.select_for_update(of=["self"], no_key=True), **lookup)
        yield case
        case.save()
        announce_case(case)


@contextmanager
def editing_as(
    user: User, case_id: int, *, supervisors_only: bool = False, even_closed: bool = False
) -> Iterator[Emergency]:
    with editing(Emergency.objects.visible_to(user), pk=case_id) as case:
        if not (user.is_supervisor if supervisors_only else user.works_cases):
            raise PermissionDenied(
                _("Only a supervisor may do this.")
                if supervisors_only
                else _("Only the control room may do this.")
            )
        if case.is_closed and not even_closed:
            raise Refused(_("This case is already closed."))
        yield case


def log(
    case: Emergency, kind: Step.Kind, text: str, actor: User | None = None, callback_id: str = ""
) -> None:
    name = "ERSS" if callback_id else str(actor or "")
    case.timeline.create(
        kind=kind, text=text[:1000], actor=actor, actor_name=name, callback_id=callback_id
    )


def last_step_is(case: Emergency, kind: Step.Kind) -> bool:
    return case.timeline.values_list("kind", flat=True).last() == kind


def is_held_by_another(case: Emergency, user: User) -> bool:
    return case.claimed_by_id not in (None, user.pk)


def take(case: Emergency, user: User) -> None:
    """Acting on a case claims it, and nobody acts on another's case unawares."""
    if is_held_by_another(case, user):
        raise Refused(
            _("%(holder)s is working this case. A supervisor can reassign it.")
            % {"holder": case.claimed_by}
        )
    if case.claimed_by_id is None:
        case.claimed_by = user
        log(case, Step.Kind.CLAIMED, "Claimed", user)
    case.alarming = False
    case.last_action_at = timezone.now()


def with_remarks(text: str, remarks: str) -> str:
    return f"{text}: {remarks}" if remarks else text
