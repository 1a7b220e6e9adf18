"""Turns a workflow's steps into admin actions, and into buttons on each record's page."""

from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from ersslink.admin import RecordOnly
from registry.access import user_of
from registry.enlistment.workflow import Step, Workflow
from registry.models import Role
from registry.models.enlistment import Milestone


class HistoryInline(RecordOnly, admin.TabularInline[Milestone, Any]):
    model = Milestone
    fields = ["at", "by", "what", "remarks"]
    template = "admin/registry/enlistment_history.html"


class StepsAdmin(admin.ModelAdmin[Any]):
    workflow: Workflow[Any]
    change_form_template = "admin/registry/enlistment_record.html"

    def get_actions(self, request: HttpRequest) -> dict[str, Any]:
        steps = self.workflow.steps_for(Role.ADMIN)
        return {step.name: (StepsAdmin.take_step, step.name, step.label) for step in steps}

    def render_change_form(
        self, request: HttpRequest, context: Any, *args: Any, **kwargs: Any
    ) -> Any:
        if subject := context["original"]:
            steps = self.workflow.steps_for(Role.ADMIN)
            context["steps"] = [step for step in steps if step.is_open(subject)]
        return super().render_change_form(request, context, *args, **kwargs)

    def take_step(self, request: HttpRequest, chosen: QuerySet[Any]) -> HttpResponse | None:
        # The list has an action menu above it, and its value comes first.
        step, subjects = self.workflow.steps[request.POST.getlist("action")[0]], list(chosen)
        if refusals := _refusals(step, subjects):
            for refusal in refusals:
                messages.error(request, refusal)
            return None
        posted = (request.POST, request.FILES) if "confirmed" in request.POST else ()
        form = step.form(*posted, subject=subjects[0])
        if form.is_valid():
            try:
                with transaction.atomic():
                    for subject in subjects:
                        step(subject, user=user_of(request), **form.cleaned_data)
            except ValidationError as error:
                form.add_error(
                    None,
                    _("%(subject)s: %(causes)s Nothing was changed.")
                    % {"subject": subject, "causes": " ".join(error.messages)},
                )
            else:
                messages.success(
                    request,
                    _("%(step)s: done for %(names)s.")
                    % {"step": step.label, "names": ", ".join(map(str, subjects))},
                )
                return redirect(self.page_after(subjects[0])) if len(subjects) == 1 else None
        context: dict[str, Any] = {
            "title": step.label,
            "opts": self.opts,
            "step": step,
            "form": form,
        }
        context |= {"subjects": subjects, **self.admin_site.each_context(request)}
        return TemplateResponse(request, "admin/registry/enlistment_step.html", context)

    def page_after(self, subject: Any) -> str:
        return reverse(f"admin:registry_{self.opts.model_name}_change", args=[subject.pk])


def _refusals(step: Step[Any], subjects: list[Any]) -> list[str]:
    """Said before the form is shown, so that nobody types a reason in vain."""
    if not subjects or (len(subjects) > 1 and not step.in_bulk):
        return [_("Choose one record for “%(step)s”.") % {"step": step.label}]
    refusals = []
    for subject in subjects:
        try:
            step.require_open(subject)
        except ValidationError as error:
            refusals.append(
                _("%(subject)s: %(cause)s Nothing was changed.")
                % {"subject": subject, "cause": error.messages[0]}
            )
    return refusals
