from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from registry.access import only_for, user_of
from registry.helpdesk import actions, forms, search
from registry.helpdesk.files import serve_attachment
from registry.models import Role, Vehicle
from registry.models.helpdesk import Complaint, audiences_of

PER_PAGE = 50
MOST_SUGGESTED = 50
STEPS: dict[str, tuple[type[forms.UserForm], Callable[..., None]]] = {
    "reply": (forms.ReplyForm, actions.reply),
    "resolve": (forms.ResolveForm, actions.resolve),
    "reopen": (forms.ReopenForm, actions.reopen),
    "route": (forms.RouteForm, actions.route),
}


@only_for(actions.uses_helpdesk)
def complaint_list(request: HttpRequest) -> HttpResponse:
    user, typed = user_of(request), request.GET.get("q", "")
    show = request.GET.get("show", "all" if user.role == Role.OWNER else "open")
    order = "-pk" if show in ("all", "resolved") else "due_at"
    found = search.find(user, show, typed).order_by(order)
    context = {
        "page": Paginator(found, PER_PAGE).get_page(request.GET.get("page")),
        "shown": search.SHOWN,
        "show": show,
        "typed": typed,
        "works_the_desk": actions.works_the_desk(user),
    }
    return render(request, "helpdesk/list.html", context)


@only_for(actions.uses_helpdesk)
def new_complaint(request: HttpRequest) -> HttpResponse:
    return _lodge(request, forms.ComplaintForm, _("New complaint"))


@only_for(actions.works_the_desk)
def log_call(request: HttpRequest) -> HttpResponse:
    return _lodge(request, forms.CallForm, "Log a phone call")


@only_for(actions.uses_helpdesk)
def complaint_page(request: HttpRequest, complaint_id: int) -> HttpResponse:
    return _page(request, _visible(request, complaint_id), {})


@only_for(actions.uses_helpdesk)
@require_POST
def take_step(request: HttpRequest, complaint_id: int, step: str) -> HttpResponse:
    user, complaint = user_of(request), _visible(request, complaint_id)
    if step not in STEPS:
        raise Http404
    kind, perform = STEPS[step]
    form = kind(user, request.POST, request.FILES, auto_id=f"{step}_%s")
    if form.is_valid():
        try:
            perform(complaint.pk, user=user, **form.cleaned_data)
        except ValidationError as error:
            form.add_error(None, error)
        else:
            return redirect(complaint)
    return _page(request, _visible(request, complaint_id), {step: form})


@only_for(actions.uses_helpdesk)
def attachment(request: HttpRequest, attachment_id: int) -> Any:
    return serve_attachment(user_of(request), attachment_id)


def _lodge(request: HttpRequest, kind: type[forms.UserForm], heading: str) -> HttpResponse:
    user = user_of(request)
    own = Vehicle.objects.visible_to(user) if user.role == Role.OWNER else Vehicle.objects.none()
    numbers = list(own.values_list("number", flat=True)[:MOST_SUGGESTED])
    if request.method == "POST":
        form = kind(user, request.POST, request.FILES)
    else:
        only_one = numbers[0] if len(numbers) == 1 else ""
        form = kind(user, initial={"vehicle": request.GET.get("vehicle", only_one)})
    form.fields["vehicle"].widget.attrs["list"] = "numbers"
    if form.is_valid():
        try:
            complaint = actions.lodge(user, **form.cleaned_data)
        except ValidationError as error:
            form.add_error(None, error)
        else:
            news = _("Complaint %(number)s is registered. It is due in 48 hours.")
            messages.success(request, news % {"number": complaint.pk})
            return redirect(complaint)
    context = {"form": form, "heading": heading, "numbers": numbers}
    return render(request, "helpdesk/new.html", context)


def _visible(request: HttpRequest, complaint_id: int) -> Complaint:
    return get_object_or_404(Complaint.objects.visible_to(user_of(request)), pk=complaint_id)


def _page(
    request: HttpRequest, complaint: Complaint, refused: dict[str, forms.UserForm]
) -> HttpResponse:
    user = user_of(request)
    offered = {
        "reply": True,
        "resolve": complaint.is_open and actions.may_resolve(user, complaint),
        "reopen": not complaint.is_open,
        "route": actions.may_route(user, complaint),
    }
    blank = {
        step: STEPS[step][0](user, auto_id=f"{step}_%s", initial={"vehicle": complaint.vehicle})
        for step, is_offered in offered.items()
        if is_offered
    }
    entries = complaint.entries.filter(audience__in=audiences_of(user))
    context = {
        "complaint": complaint,
        "entries": entries.prefetch_related("attachments"),
        "forms": blank | refused,
    }
    return render(request, "helpdesk/complaint.html", context)
