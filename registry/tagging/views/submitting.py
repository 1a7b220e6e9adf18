from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from registry.access import user_of
from registry.models.tagging import Tagging


def tagging_or_404(request: HttpRequest, tagging_id: int) -> Tagging:
    return get_object_or_404(Tagging.objects.visible_to(user_of(request)), pk=tagging_id)


def performed(
    request: HttpRequest, form: forms.Form, action: Callable[..., Any], *args: int
) -> bool:
    """Calls the action with the form's answers. A refusal lands on the form."""
    if not form.is_valid():
        return False
    try:
        action(*args, user=user_of(request), **form.cleaned_data)
    except ValidationError as refusal:
        by_field = (
            refusal.message_dict if hasattr(refusal, "error_dict") else {"": refusal.messages}
        )
        for name, problems in by_field.items():
            form.add_error(name if name in form.fields else None, ValidationError(problems))
        return False
    return True


def press(
    request: HttpRequest,
    action: Callable[..., Any],
    tagging_id: int,
    form_class: type[forms.Form] = forms.Form,
) -> bool:
    """For a button that has no page of its own. A refusal becomes a message."""
    tagging_or_404(request, tagging_id)
    form = form_class(request.POST)
    if performed(request, form, action, tagging_id):
        return True
    for problems in form.errors.values():
        messages.error(request, " ".join(map(str, problems)))
    return False
