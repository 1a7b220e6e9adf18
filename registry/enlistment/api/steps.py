"""Offers a workflow's steps over the API, checked by the same forms as on the pages."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from registry.access import user_of
from registry.enlistment.forms import StepForm
from registry.enlistment.workflow import Step, Workflow

ViewSet = TypeVar("ViewSet", bound=type)

_DESCRIBED_AS: list[tuple[Any, Callable[..., Any]]] = [
    (
        forms.ModelMultipleChoiceField,
        lambda **options: serializers.ListField(child=serializers.IntegerField(), **options),
    ),
    ((forms.ModelChoiceField, forms.TypedChoiceField), serializers.IntegerField),
    (forms.BooleanField, serializers.BooleanField),
    (forms.DateField, serializers.DateField),
    (forms.FileField, serializers.FileField),
    (forms.Field, serializers.CharField),
]


def body_of(form: type[StepForm], name: str) -> Any:
    """The form as the schema's request body."""
    fields = {}
    for key, field in form.base_fields.items():
        described = next(made for kind, made in _DESCRIBED_AS if isinstance(field, kind))
        choices: Any = field.choices if type(field) is forms.ChoiceField else []
        hint = ", ".join(value for value, _ in choices) or str(field.help_text)
        fields[key] = described(required=field.required, help_text=hint)
    return (
        inline_serializer(f"Enlistment{name.title().replace('_', '')}", fields) if fields else None
    )


def answers_to(form: type[StepForm], request: Request, subject: Any = None) -> dict[str, Any]:
    if not isinstance(request.data, Mapping):
        raise ValidationError("Send a JSON object or a form.")
    data: Any = request.POST
    if not isinstance(request.data, QueryDict):
        # A form expects text, as a browser would send it.
        data = QueryDict(mutable=True)
        for key, value in request.data.items():
            values = value if isinstance(value, list) else [value]
            data.setlist(key, [str(one) for one in values if one is not None])
    bound = form(data, request.FILES, subject=subject)
    if not bound.is_valid():
        raise ValidationError(bound.errors.as_data())
    return bound.cleaned_data


def with_steps(workflow: Workflow[Any]) -> Callable[[ViewSet], ViewSet]:
    """Adds `POST {id}/{step}/` for each step, which answers with the record as it then is."""

    def decorate(viewset: ViewSet) -> ViewSet:
        for name, step in workflow.steps.items():
            setattr(viewset, name, _route(step))
        return viewset

    return decorate


def _route(step: Step[Any]) -> Any:
    def take(self: Any, request: Request, pk: str) -> Response:
        subject, user = self.get_object(), user_of(request)
        step.require_role(user)
        step.require_open(subject)
        step(subject, user=user, **answers_to(step.form, request, subject))
        return Response(self.get_serializer(self.get_object()).data)

    take.__name__ = step.name
    routed = action(detail=True, methods=["post"], url_path=step.name.replace("_", "-"))(take)
    description = f"For the role {step.role}. {step.explanation}"
    body = body_of(step.form, step.name)
    return extend_schema(summary=step.label, description=description, request=body)(routed)
