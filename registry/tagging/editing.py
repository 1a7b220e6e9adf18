"""What every step of a tagging shares: the lock, who may act, and checking the answers."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from registry.enlistment.rules import require_approved, require_enlisted
from registry.locks import take_turn
from registry.models import Role, User
from registry.models.tagging import Tagging

FITTERS = (Role.DEALER, Role.MANUFACTURER)
OFFICE_STAFF = (Role.RTO, Role.ADMIN)
# Changes to who has which vehicle and device go one at a time, so a race has one winner.
FITMENTS = "fitments"


@contextmanager
def editing(tagging_id: int, user: User) -> Iterator[Tagging]:
    with transaction.atomic():
        take_turn(FITMENTS)
        locked = Tagging.objects.visible_to(user).select_for_update(of=["self"], no_key=True)
        tagging = get_object_or_404(locked, pk=tagging_id)
        yield tagging
        tagging.save()


@contextmanager
def fitting(tagging_id: int, user: User) -> Iterator[Tagging]:
    with editing(tagging_id, user) as tagging:
        if user.role not in FITTERS:
            raise PermissionDenied(_("Only the fitter may do this."))
        if tagging.state not in Tagging.WITH_FITTER:
            raise ValidationError(
                _("This tagging is %(state)s.") % {"state": tagging.get_state_display().lower()}
            )
        yield tagging


def record(tagging: Tagging, answers: Mapping[str, object], asked: list[str]) -> None:
    """Takes the answers to what was asked, except where VAHAN or our own record has spoken."""
    for name in asked:
        if name in answers and name not in tagging.given:
            setattr(tagging, name, answers[name])
    tagging.clean_fields(exclude=[f.name for f in Tagging._meta.fields if f.name not in asked])


def require_entitled(tagging: Tagging) -> None:
    model = tagging.device.model
    require_enlisted(model)
    if tagging.dealer:
        require_approved(tagging.dealer, tagging.office, model.manufacturer)
