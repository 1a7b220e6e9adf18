"""Steps that may be taken only in order. Admin actions, pages and the API all offer the same."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import models, transaction
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from registry.enlistment.forms import StepForm
from registry.models import Dealer, Manufacturer, Role, User
from registry.models.enlistment import Enlistment, Milestone

Subject = TypeVar("Subject", bound=models.Model)


@dataclass(frozen=True)
class Step(Generic[Subject]):
    workflow: "Workflow[Subject]"
    label: StrOrPromise
    # Shown to whoever is about to take the step.
    explanation: StrOrPromise
    states: Collection[str]
    form: type[StepForm]
    role: Role
    act: Callable[..., None]
    # Whether the same answers make sense for several subjects at once.
    in_bulk: bool

    do_not_call_in_templates = True

    @property
    def name(self) -> str:
        return self.act.__name__

    def is_open(self, subject: Subject) -> bool:
        return self.workflow.state_of(subject) in self.states

    def require_open(self, subject: Subject) -> None:
        if not self.is_open(subject):
            state = self.workflow.state_of(subject).label
            raise ValidationError(
                _("“%(step)s” is not possible at the stage “%(state)s”.")
                % {"step": self.label, "state": state}
            )

    def require_role(self, user: User) -> None:
        if not user.is_active or user.role != self.role:
            raise PermissionDenied

    def __call__(self, subject: Subject, *, user: User, **answers: Any) -> None:
        """The caller has found `subject` among those that the user may see."""
        self.require_role(user)
        with transaction.atomic():
            lock(self.workflow.firm_of(subject))
            subject.refresh_from_db()
            self.require_open(subject)
            self.act(subject, user, **answers)


class Workflow(Generic[Subject]):
    def __init__(
        self,
        state_of: Callable[[Subject], models.TextChoices],
        firm_of: Callable[[Subject], Dealer | Manufacturer],
    ) -> None:
        self.state_of, self.firm_of = state_of, firm_of
        self.steps: dict[str, Step[Subject]] = {}

    def step(
        self,
        label: StrOrPromise,
        states: Collection[str],
        form: type[StepForm] = StepForm,
        *,
        explanation: StrOrPromise = "",
        role: Role = Role.ADMIN,
        in_bulk: bool = True,
    ) -> Callable[[Callable[..., None]], Step[Subject]]:
        def register(act: Callable[..., None]) -> Step[Subject]:
            step = Step(self, label, explanation, states, form, role, act, in_bulk)
            self.steps[step.name] = step
            return step

        return register

    def steps_for(self, role: str) -> list[Step[Subject]]:
        return [step for step in self.steps.values() if step.role == role]


def lock(firm: Dealer | Manufacturer) -> None:
    """One lock a firm, since a step may touch several of its applications."""
    list(type(firm).objects.select_for_update(no_key=True).filter(pk=firm.pk))


def note(
    subject: Enlistment | Dealer | Manufacturer, user: User | None, what: str, remarks: str = ""
) -> None:
    by = str(user) if user else "System"
    about = {str(subject._meta.model_name): subject}
    Milestone.objects.create(**about, by=by, what=what[:300], remarks=remarks)
